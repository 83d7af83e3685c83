% Parses command-line words against the specification `plain`, `list(Option ..)` or `record(Option ..)`.
functor
export Parse
define
   fun {Parse Given Words}
      Spec = {Record.mapInd Given fun {$ Key Option} if Key == mode then Option else {Typed Given Option} end end}
   in
      case {Label Spec}
      of plain then Words
      [] list then {Scan Spec Words}
      [] record then {Gather Spec {Scan Spec Words}}
      else raise {Exception.error ap(spec Spec)} end
      end
   end

   proc {Refuse Reason} {Exception.raiseError ap(usage {VirtualString.toAtom Reason})} end

   fun {OptionsWhere Spec Test} {Filter {Record.toList {Record.subtract Spec mode}} Test} end

   %% Scanning makes a list of other words and of pairs Name#Value.

   fun {Scan Spec Words}
      case Words
      of nil then nil
      [] "--"|Rest then Rest
      [] (&-|&-|Long)|Rest then {ScanLong Spec Long Rest}
      [] (&-|(Letters=_|_))|Rest then {ScanLetters Spec Letters Rest}
      [] Word|Rest then
         if {CondSelect Spec mode anywhere} == start then Words else Word|{Scan Spec Rest} end
      end
   end

   fun {TypeOf Option} {CondSelect Option type bool} end

   % An alias of another option has that one's type, unless it has its own.
   fun {Typed Spec Option}
      Key = {CondSelect Option alias unit}
   in
      case {OptionsWhere Spec fun {$ Other} {Label Other} == Key end}
      of Target|_ andthen {Not {HasFeature Option type}} then {AdjoinAt Option type {TypeOf Target}}
      else Option
      end
   end

   fun {ScanLong Spec Long Rest}
      Text Given
      {List.takeDropWhile Long fun {$ Code} Code \= &= end Text Given}
      Option#Truth = {Named Spec Text}
   in
      case Given
      of _|Written then
         if {TypeOf Option} == bool then {Refuse "option --"#Text#" takes no value"} end
         {EmitValue Option Written Spec Rest}
      [] nil then
         if {TypeOf Option} == bool then {Emit Option Truth Spec Rest} else {TakeValue Option Spec Rest} end
      end
   end

   % A name may be cut short while it stays unique, and `no` before it turns a boolean off.
   fun {Named Spec Text}
      fun {Matching Written Test}
         {OptionsWhere Spec fun {$ Option} {Test Written {AtomToString {Label Option}}} end}
      end
      fun {Candidates Test}
         Negated = case Text of &n|&o|Written then {Matching Written Test} else nil end
      in
         {Append {Map {Matching Text Test} fun {$ Option} Option#true end}
          for Option in Negated collect:Keep do
             if {TypeOf Option} == bool then {Keep Option#false} end
          end}
      end
   in
      case {Candidates Value.'=='}#{Candidates List.isPrefix}
      of (Exact|_)#_ then Exact
      [] nil#[Only] then Only
      [] nil#nil then {Refuse "unknown option --"#Text} unit
      else {Refuse "ambiguous option --"#Text} unit
      end
   end

   fun {ScanLetters Spec Letter|More Rest}
      fun {HasLetter Option}
         case {CondSelect Option char nil}
         of Several=_|_ then {Member Letter Several}
         [] One then One == Letter
         end
      end
   in
      case {OptionsWhere Spec HasLetter}
      of nil then {Refuse "unknown option -"#[Letter]} nil
      [] Option|_ then
         if {TypeOf Option} == bool then
            {Emit Option true Spec if More == nil then Rest else (&-|More)|Rest end}
         elseif More == nil then {TakeValue Option Spec Rest}
         else {EmitValue Option More Spec Rest}
         end
      end
   end

   fun {TakeValue Option Spec Words}
      case Words
      of Written|Rest andthen {Not {IsOption Written}} then {EmitValue Option Written Spec Rest}
      else {Refuse "option --"#{Label Option}#" needs a value"} nil
      end
   end

   % A negative number is a value, and so is a lone dash.
   fun {IsOption Word} case Word of &-|Next|_ then {Not {Char.isDigit Next}} else false end end

   fun {EmitValue Option Written Spec Words} {Emit Option {Convert Option {TypeOf Option} Written} Spec Words} end

   % The rest is scanned first, so that a refusal comes before any result.
   fun {Emit Option Given Spec Words}
      Rest = {Scan Spec Words}
   in
      case {CondSelect Option alias {Label Option}}
      of Pair=_#_ then Pair|Rest
      [] Pairs=_|_ then {Append Pairs Rest}
      [] Key then Key#Given|Rest
      end
   end

   fun {Convert Option Type Written}
      fun {Bad} {Refuse "option --"#{Label Option}#" cannot be "#Written} unit end
      fun {Within Amount}
         if Amount < {CondSelect Type min Amount} orelse Amount > {CondSelect Type max Amount} then {Bad}
         else Amount
         end
      end
      Signed = {Map Written fun {$ Code} if Code == &- then &~ else Code end end}
   in
      if {IsProcedure Type} then {Type Written}
      else
         case {Label Type}
         of string then Written
         [] int then if {String.isInt Signed} then {Within {StringToInt Signed}} else {Bad} end
         [] float then
            if {String.isInt Signed} then {Within {IntToFloat {StringToInt Signed}}}
            elseif {String.isFloat Signed} then {Within {StringToFloat Signed}}
            else {Bad}
            end
         [] atom then
            Choice = {StringToAtom Written}
         in
            if Type == atom orelse {Member Choice {Record.toList Type}} then Choice else {Bad} end
         [] list then {Map {String.tokens Written &,} fun {$ Part} {Convert Option Type.1 Part} end}
         else raise {Exception.error ap(spec Option)} end
         end
      end
   end

   %% Gathering makes the record optRec(OtherWords Name:Value ..).

   fun {Gather Spec Items}
      Kept = {OptionsWhere Spec fun {$ Option} {HasFeature Option 1} end}
      fun {IsKept Item}
         case Item of Key#_ then {Some Kept fun {$ Option} {Label Option} == Key end} else false end
      end
      Pairs Others
      {List.partition Items IsKept Pairs Others}
      fun {Add Sofar Option}
         Givens = for Key#Given in Pairs collect:Keep do if Key == {Label Option} then {Keep Given} end end
      in
         {Combine Sofar Option Givens}
      end
      Result = {FoldL Kept Add optRec(Others)}
   in
      for Option in Kept do {Validate Option Result Pairs} end
      Result
   end

   fun {Combine Sofar Option Givens}
      Key = {Label Option}
   in
      case Option.1#Givens
      of accumulate(Take)#_ then for Given in Givens do {Take Key Given} end Sofar
      [] _#nil then
         if {HasFeature Option default} then {AdjoinAt Sofar Key Option.default} else Sofar end
      [] single#(_|_|_) then {Refuse "option --"#Key#" may be given only once"} Sofar
      [] multiple#_ then
         {AdjoinAt Sofar Key case {TypeOf Option} of list(_) then {FoldR Givens Append nil} else Givens end}
      [] rightmost#_ then {AdjoinAt Sofar Key {List.last Givens}}
      [] _#(First|_) then {AdjoinAt Sofar Key First}
      end
   end

   proc {Validate Option Result Pairs}
      fun {Holds Condition}
         case Condition
         of true then true
         [] false then false
         [] nega(Inner) then {Not {Holds Inner}}
         [] conj(...) then {Record.all Condition Holds}
         [] disj(...) then {Record.some Condition Holds}
         [] Wanted then {Some Pairs fun {$ Key#_} Key == Wanted end}
         end
      end
      Key = {Label Option}
      Usual = if {CondSelect Option optional true} then optional else required end
      fun {Demanded Rule}
         case Rule
         of true then required
         [] false then illegal
         [] alt(...) then
            case {Filter {Record.toList Rule} fun {$ when(Condition _)} {Holds Condition} end}
            of when(_ Chosen)|_ then {Demanded Chosen}
            [] nil then Usual
            end
         else Rule
         end
      end
      Demand = {Demanded {CondSelect Option validate alt}}
   in
      if Demand == required andthen {Not {HasFeature Result Key}} then {Refuse "option --"#Key#" is required"}
      elseif Demand == illegal andthen {Holds Key} then {Refuse "option --"#Key#" is not allowed here"}
      end
   end
end
