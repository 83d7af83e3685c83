% The same, at many different moments, and also on the abstract machine.
declare L={NewLock}
proc {Loop} try lock L then raise oops end end catch oops then skip end {Loop} end
for R in 1..25 do T in thread T={Thread.this} {Loop} end {Wait T} for _ in 1..R mod 50 do skip end {Thread.terminate T} lock L then skip end end {Show ok}
