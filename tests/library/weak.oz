% Weak dictionaries and finalizers, also while several threads allocate.
declare
fun {Drain Stream} if {IsDet Stream} then Stream.1|{Drain Stream.2} else nil end end
fun {Keys Stream} {Sort {Map {Drain Stream} fun {$ Key#_} Key end} Value.'<'} end

% Only the last item of a key counts, and a value is lost to all its keys at once.
Lost Cache = {NewWeakDictionary Lost} Kept = {NewCell kept} Later
proc {Fill}
   Shared = {NewCell shared} Bound
in
   Cache.kept := Kept  Cache.number := 7  Cache.later := Later  Cache.large := {NewArray 1 40000 0}
   Cache.one := Shared  Cache.two := Shared
   Cache.replaced := {NewCell old}  Cache.replaced := Kept
   Cache.bound := Bound  Bound = 8
   {Wait Cache.kept} {Wait Shared}
end
{Fill} {System.gcDo}
{Show {Keys Lost}#{WeakDictionary.keys Cache}}
Later = box(Kept) {System.gcDo}
{Show Cache.bound#(Cache.later == Later)#(Cache.kept == Kept)#@(Cache.replaced)}

% The stream outlives its dictionary, and a lost variable still wakes its thread.
declare
Orphans Woken
proc {Abandon} Trigger in thread Woken = Trigger + 1 end {NewWeakDictionary Orphans}.trigger := Trigger end
{Abandon} {Delay 20} {System.gcDo}
for until:{IsDet Orphans} do {Delay 5} {System.gcDo} end
Orphans.1.2 = 1 {Wait Woken} {Show Woken}

% Each thread keeps its even items, and must find each of them whole.
declare
Count = 300
Stream Table = {NewWeakDictionary Stream}
fun {Keep Thread I Sofar}
   if I > Count then Sofar
   else Key = Thread * Count + I Item = {List.number Key Key+20 1} in
      Table.Key := Item
      for K#Xs in {List.take Sofar 3} do true = {System.eq Table.K Xs} end
      {Keep Thread I+1 if {IsEven I} then Key#Item|Sofar else Sofar end}
   end
end
Held = {Map [0 1 2 3] fun {$ Thread} thread {Keep Thread 1 nil} end end}
{ForAll Held Wait} {System.gcDo}
{Show {Keys Stream} == {List.number 1 4*Count 2}}
{Show {All {Drain Stream} fun {$ Key#Item} Item == {List.number Key Key+20 1} end}}
{Show {Length {Flatten {Map Held fun {$ Pairs} {Map Pairs fun {$ Key#Item} Table.Key = Item Key end} end}}}}

declare
Total = {NewCell 0} Done
proc {Add Box} Total := @Total + @Box if @Total == 5050 then Done = unit end end
Guard = {Finalize.guardian proc {$ Box} {Finalize.register Box Add} end}
proc {Forget I} {Guard {NewCell I}} end
{For 1 100 1 Forget}
for until:{IsDet Done} do {System.gcDo} {Delay 5} end
{System.gcDo} {Delay 5} {Show @Total}

declare
Notices
proc {Mourn} {System.postmortem {NewCell 0} {NewPort Notices} gone} end
{Mourn} {System.gcDo} {Show {Drain Notices}}

declare
fun {Growth Key Work} Before = {Property.get Key} in {Work} {Property.get Key} - Before end
{Show {Growth 'memory.heap' proc {$} {Wait {NewArray 1 100000 0}} {System.gcDo} end} >= 800000}
