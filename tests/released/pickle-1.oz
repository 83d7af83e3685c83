% The program that wrote pickle-1.ozp and, compressed, pickle-1z.ozp. It has every kind of value and of code.
declare
Key = {NewName}
Shared = point(x:1 y:~2.5)
Ring = 1|2|Ring
Knot = knot(inner:Knot box:{NewChunk box(Key:Knot)})
Tail = [c d]
Hidden = {NewName}

class Account
   prop locking
   attr balance:0 note
   feat kind:plain owner
   meth init(owner:O<=nobody ...) self.owner = O end
   meth add(N) lock balance := @balance + N end end
   meth swap(N $) balance := N end
   meth get($) @balance end
   meth !Hidden($) secret end
   meth child($) Savings end
   meth otherwise(M) {Show unknown({Label M})} end
end
class Savings from Account BaseObject
   prop final
   feat kind:savings
   meth add(N) Account,add(2 * N) {self Tally} end
   meth Tally skip end
end

fun {Even N} N == 0 orelse {Odd N - 1} end
fun {Odd N} N \= 0 andthen {Even N - 1} end
fun {Adder K} fun {$ N} N + K end end
fun lazy {From N} N|{From N + 1} end

fun {Describe X}
   case X
   of nil then empty
   [] [A B] andthen A < B then rising
   [] Whole = pair(A A) then twin(Whole)
   [] point(x:A ...) then A
   [] !Key then key
   [] "ab"#_ then text
   [] 1.5 then float
   [] 1180591620717411303424 then big
   else other
   end
end

fun {Operators A B}
   C = {NewCell A}
   R = {NewArray 1 2 0}
   V
in
   C := @C * B
   R.1 := A - B
   V = ~A
   [A div B  A mod B  7.0 / 2.0  A =< B  A > B  A >= B  (C := 0)  (R.1 := 0)  !!V  true  false  unit]
end

fun {Control L F}
   Done
   r(a:First ...) = r(a:1 b:2)
in
   thread Done = for X in 1..4 collect:C do if {Even X} then {C X} end end end
   {Wait Done}
   try
      try case L(F:First) of L(F:Y) then raise found(Y Done) end end finally skip end
   catch found(Y Z) then Y#Z
   end
end

Sample = sample(
   data:[0 ~1 4611686018427387904 ~1180591620717411303424 0.1 ~0.0 '' 'é 界' "text" true false unit
         a#b f(1 3:c z:d) r(Key:1 1180591620717411303424:2).Key {ByteString.toString {ByteString.make "raw"}}]
   bytes:{ByteString.make "raw"} bits:{BitString.make 70 [0 9 69]} key:Key keyed:Key(Key:1 1180591620717411303424:2 a:3)
   shared:Shared#Shared ring:Ring knot:Knot lists:[a|b|Tail Tail]
   library:[Map Number.'+' List BaseObject] adders:[{Adder 1} {Adder 2}] account:Account
   module:functor import System export Hello define proc {Hello} {System.show hello(Shared)} end end
   checks:[
      fun {$} {Even 10}#{Odd 10} end
      fun {$} {List.take {From 3} 2} end
      fun {$} {Map [nil [1 2] [2 1] pair(a a) Shared Key "ab"#c 1.5 {Pow 2 70}] Describe} end
      fun {$} {Operators 7 2} end
      fun {$} {Control l f} end
      fun {$} try if {Odd 2} then 1 end catch error(kernel(What ...) ...) then What end end
      fun {$} try case {Even 1} of true then 1 end catch error(kernel(_ _ Line V) ...) then Line#V end end
      fun {$}
         O = {New {{New Account init} child($)} init(owner:ada)}
      in
         {O add(4)} {O what}
         [{O swap(1 $)} {O get($)} {O Hidden($)} O.kind O.owner]
      end])
{Pickle.save Sample 'pickle-1.ozp'}
{Pickle.saveCompressed Sample 'pickle-1z.ozp' 9}
