% Composes fifty sprites on an image of 900 by 900, 30 times a second. After each 30 frames it prints the
% milliseconds that have passed, and how many of them went into composing.
declare
fun {Now} {Time.getMonotonicTime} div 1000 end
fun {Sheet} {QTk.newImage photo(width:900 height:900)} end
[Ground Draft Shown] = [{Sheet} {Sheet} {Sheet}]
for X in 0..870;30 do
   for Y in 0..870;30 do {Ground put(c(X div 4 Y div 4 120) to:o(X Y X + 30 Y + 30))} end
end
Sprite = {QTk.newImage photo(width:32 height:32)}
{Sprite put(gold to:o(8 0 24 32))}
{Sprite put(white to:o(0 8 32 24))}
Canvas
{{QTk.build td(canvas(handle:Canvas width:900 height:900))} show}
{Canvas create(image 450 450 image:Shown)}

Start = {Now}
proc {Run Frame Busy}
   Before = {Now}
   {Draft copy(Ground to:o(0 0))}
   for N in 1..50 do {Draft copy(Sprite to:o((N * 97 + Frame * 4) mod 868 (N * 17 + Frame * 3) mod 868))} end
   {Shown copy(Draft to:o(0 0))}
   Total = Busy + {Now} - Before
in
   {Delay (Start + Frame * 1000000 div 30 - {Now}) div 1000}
   if Frame mod 30 == 0 then {System.showInfo ({Now} - Start) div 1000#" "#Total div 1000} end
   {Run Frame + 1 Total}
end
{Run 1 0}
