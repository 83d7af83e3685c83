% A bounded buffer between a lazy producer and its consumer, and then Hamming numbers by lazy merging.
local
   fun lazy {From N} N|{From N+1} end
   fun {Buffer In Size}
      fun lazy {Pass In End} case In of X|Xr then X|{Pass Xr thread End.2 end} end end
   in
      {Pass In thread {List.drop In Size} end}
   end
   fun {Sum Xs N Total} if N == 0 then Total else case Xs of X|Xr then {Sum Xr N-1 (Total+X) mod 1000003} end end end
   fun lazy {Times K Xs} case Xs of X|Xr then K*X|{Times K Xr} end end
   fun lazy {Union Xs Ys}
      case Xs#Ys of (X|Xr)#(Y|Yr) then
         if X < Y then X|{Union Xr Ys} elseif X > Y then Y|{Union Xs Yr} else X|{Union Xr Yr} end
      end
   end
   fun {Hamming} Hs = 1|{Union {Times 2 Hs} {Union {Times 3 Hs} {Times 5 Hs}}} in Hs end
in
   {Show {Sum {Buffer {From 1} 16} 1000000 0}#{Sum {Hamming} 200000 0}}
end
