% The parts of the library that no conformance case reaches.
declare
Dropped
Weak = {NewWeakDictionary Dropped}
{WeakDictionary.put Weak k 1}
{Show {WeakDictionary.exchange Weak k $ 2}#{WeakDictionary.condExchange Weak j 0 $ 3}}
{Show {Dictionary.weak.toRecord r Weak}#{IsWeakDictionary Weak}#{IsWeakDictionary {NewDictionary}}}
{WeakDictionary.remove Weak k}
{Show {WeakDictionary.entries Weak}#{WeakDictionary.condGet Weak k gone}}
{WeakDictionary.close Weak}
{Show Dropped}

declare
Bits = {BitArray.fromList [1 3 4]}
Others = {BitArray.new 1 4}
{BitArray.set Others 2} {BitArray.set Others 3}
fun {After Change} Own = {BitArray.clone Bits} in {Change Own Others} {BitArray.toList Own} end
{Show {Map [BitArray.disj BitArray.conj BitArray.nimpl] After}}
{Show {BitArray.card Bits}#{BitArray.disjoint Bits Others}#{BitArray.subsumes Bits Bits}#{IsBitArray Bits}}

declare
Mask = {BitString.make 4 [0 2]}
{Show {Map [Mask {BitString.nega Mask} {BitString.put Mask 1 true} {BitString.conj Mask {BitString.make 4 [2 3]}}]
       BitString.toList}}

declare
Greeter = {New class $ meth init skip end meth greet(Who) {Show hello(Who)} end end init}
{Procedure.apply Greeter [greet(you)]}
{Show {Functor.is functor end}#{Functor.is Greeter}}
{Show {OS.tmpnam} \= {OS.tmpnam}}
{Property.put 'print.width' 2} {Show [1 2 3]}
{Property.put 'print.width' ~1} {Show [1 2 3]}

declare
proc {Save Flags Content} File = {New Open.file init(name:data flags:write|create|truncate|Flags)} in
   {File write(vs:Content)} {File close}
end
fun {Fetch Flags} {{New Open.file init(name:data flags:read|Flags)} read(list:$ size:all)} end
{Save [binary] [0 195 169 255]} {Show {Fetch [binary]}#{Fetch nil}}
{Save nil [233]#{ByteString.make [233]}} {Show {Fetch [binary]}}
{Show {AdjoinList r [a#1 a#2]}}
{Show {Map [{Float.asinh 1.0e308} {Float.acosh 1.0e308}] FloatToInt}#({Float.atanh ~0.9999999999999999} == ~{Float.atanh 0.9999999999999999})}
