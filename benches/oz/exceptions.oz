% Exceptions of the program's own and of the system, through a few calls and a `finally`.
local
   Cleaned = {NewCell 0}
   Table = table(a:1 b:2)
   fun {Risky K}
      case K mod 8
      of 0 then K div (K mod 2)
      [] 1 then Table.if K > 0 then c else a end
      [] 2 then {Exception.raiseError odd(K)} 0
      [] 3 then K = 0 K
      [] 4 then K
      else raise found(K) end
      end
   end
   fun {Below Depth K} if Depth == 0 then {Risky K} else 1 + {Below Depth-1 K} end end
   fun {Attempt K}
      try try {Below 4 K} finally Cleaned := @Cleaned + 1 end
      catch found(N) then N mod 10
      [] error(kernel(...) ...) then 1
      [] error(odd(_) ...) then 2
      [] failure(...) then 3
      end
   end
   fun {Run K Sum} if K == 0 then Sum else {Run K-1 (Sum + {Attempt K}) mod 1000003} end end
in
   {Show {Run 1500000 0}#@Cleaned}
end
