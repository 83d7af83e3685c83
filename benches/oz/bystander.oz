% A producer beside a slow reader that nobody waits for: the worst case for the brakes.
% Given `Endless` to read instead of `Stream`, the reader sets no brake.
local
   proc {Work N} if N > 0 then {Work N-1} end end
   fun {Produce I N} if I > N then nil else {Work 20} I|{Produce I+1 N} end end
   proc {Dawdle Xs} {Work 2000} {Dawdle Xs.2} end
   Endless = 1|Endless
   Stream
in
   thread {Dawdle Stream} end
   Stream = {Produce 1 1200000}
   {Show Stream.1 + Endless.1}
   {Application.exit 0}
end
