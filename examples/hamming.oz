% The numbers with no prime factor above 5, as an endless lazy list that is made from itself.
%
% A lazy function does nothing until its result is needed, so only as much of the list exists as
% somebody has looked at.
local
   fun lazy {Scaled Ns Factor}
      case Ns of N|Rest then Factor*N|{Scaled Rest Factor} end
   end

   % Joins two ascending lists, and keeps one of two equal numbers.
   fun lazy {Union As Bs}
      A = As.1
      B = Bs.1
   in
      {Min A B}|{Union if A =< B then As.2 else As end if B =< A then Bs.2 else Bs end}
   end

   Smooth = 1|{FoldL [3 5] fun {$ Others Factor} {Union Others {Scaled Smooth Factor}} end {Scaled Smooth 2}}
   First = {List.take Smooth 15}
in
   {ForAll First Wait}
   {Show First}
   {Show {Nth Smooth 1691} + 0}
end
