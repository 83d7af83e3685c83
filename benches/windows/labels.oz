% A grid of 2,500 labels, made one by one when the button is pressed.
declare
Grid
proc {Fill}
   for Row in 1..50 do
      {Grid rowconfigure(Row minsize:18 weight:0 pad:1)}
      {Grid columnconfigure(Row minsize:18 weight:0 pad:1)}
      for Column in 1..50 do
         Square = label(text:(Row + Column) mod 10 width:1 height:1 bg:c(Row * 5 Column * 5 200))
      in
         {Grid configure(Square row:Row column:Column sticky:wesn)}
      end
   end
end
{{QTk.build td(button(text:"Fill" action:Fill) grid(handle:Grid))} show}
