% Built-ins wait for each part of a long list in turn. If one started again from the head each time, this
% would take billions of steps.
declare
Size = 15000
fun lazy {Slowly X} X end
fun {Stream From Make} {ByNeed fun {$} if From > Size then nil else {Make From}|{Stream From+1 Make} end end} end
fun {Complete Make} {Map {List.number 1 Size 1} Make} end
fun {Letter _} {Slowly &a} end
fun {Entry I} {Slowly {Slowly I}#I} end
in
for Source in [fun {$ Make} {Stream 1 Make} end Complete] do
   {Show [{IsList {Source Slowly}} {IsString {Source Letter}} {IsVirtualString a#{Source Letter}}]}
   {Show [{Width {List.toTuple t {Source Slowly}}} {Width {MakeRecord r {Source Slowly}}}
          {Width {List.toRecord r {Source Entry}}} {Width {AdjoinList r {Source Entry}}}
          {Width {Record.subtractList r(a:1) {Source Slowly}}}]}
   {Show [{Length {AtomToString {StringToAtom {Source Letter}}}} {ByteString.length {ByteString.make {Source Letter}}}
          {VirtualString.length {List.toTuple '#' {Source Letter}}}]}
end
