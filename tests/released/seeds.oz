% What a seed decides: the order of threads, and random numbers that the program has not seeded.
declare
Order
Arrivals = {NewPort Order}
for N in 1..12 do thread {Send Arrivals N} {Send Arrivals ~N} end end
{Show {List.take Order 24}}
{Show [{OS.rand} {OS.rand}]}
{OS.srand 0}
{Show {OS.rand}}
{OS.srand 42}
{Show [{OS.rand} {OS.rand} {OS.rand}]}
