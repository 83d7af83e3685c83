% Two threads share a stream.
declare
fun {Count N Limit}
   if N > Limit then nil
   else N|{Count N+1 Limit}
   end
end

proc {Print Xs}
   case Xs of X|Xr then
      {Show X*X}
      {Print Xr}
   else skip end
end

local Xs in
   thread {Print Xs} end
   thread Xs = {Count 1 4} end
end
