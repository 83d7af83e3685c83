% What Mozart 2 and the add-on libraries bring. Only a wrong result prints.
declare
proc {Check Got Wanted} if Got \= Wanted then {Show got(Got wanted:Wanted)} end end
fun {Outcome P} try {P} done catch E then {Label E.1} end end

{Check {String.split "  a b\t c " unit} ["a" "b" "c"]}
{Check {String.split "a,,b," ","} ["a" nil "b" nil]}
{Check {String.split "aé" nil} ["a" "é"]}
{Check {String.split nil ","} nil}
{Check {String.splitAtMost "a b c" unit 1} ["a" "b c"]}
{Check {String.splitAtMost "a--b--c" "--" 1} ["a" "b--c"]}
{Check {String.join ["a" b 3] ", "} "a, b, 3"}
{Check {String.strip " \ta b\n" unit}#{String.lstrip "xyax" "yx"}#{String.rstrip "xayx" "yx"} "a b"#"ax"#"xa"}
{Check {String.ljust ab 3}#{String.rjust ab 3}#{String.center ab 5}#{String.center ab ~1} "ab "#" ab"#" ab  "#"ab"}
{Check {String.expandtabs "a\tb\n\tc" 4}#{String.expandtabs "a\tb" 0} "a   b\n    c"#"ab"}
{Check {String.upper "été"}#{String.lower 'ÉTÉ'}#{String.capitalize "one two"} "ÉTÉ"#"été"#"One two"}
{Check {String.replace "aaa" a bb}#{String.replaceAtMost "aaa" a b 2}#{String.make 1#a} "bbbbbb"#"bba"#"1a"}

{Check {AtomToString "word"}#{StringToInt 1#"2"} "word"#12}
{Check {Outcome proc {$} _ = {StringToInt 12} end} kernel}

fun {Encoded Text Options} {ByteString.toString {Coders.encode Text Options}} end
{Check {Encoded "é€" nil}#{Encoded "é€" [latin1 bom]} [195 169 226 130 172]#[233 63]}
{Check {Encoded "é" [utf16]}#{Encoded "é" [utf16 littleEndian bom]} [0 233]#[255 254 233 0]}
for Encoding in [utf8 utf16 utf32] do
   {Check {Coders.decode {Coders.encode "a🙂" [Encoding littleEndian bom]} [Encoding bom]} "a🙂"}
   {Check {Outcome proc {$} _ = {Coders.decode [255] [Encoding]} end} unicodeError}
end

Bytes = {ByteString.make "bc"}
{Check {Map [nil [0 255]#Bytes [256] a 1 [1]#a] IsVirtualByteString} [true true false false false false]}
{Check {VirtualByteString.toListWithTail [255]#Bytes [0]} [255 98 99 0]}
{Check {CompactString.slice "abcd" 1 3}#{CompactString.charAt "abcd" 3}#{Int.toCompactString ~1} "bc"#&d#"~1"}
{Check {CompactString.isPrefix "a" "ab"}#{CompactString.isSuffix "a" "ab"} true#false}
{Check {CompactString.search "abab" 1 "ab" $ _}#{CompactString.search "ab" 0 &c _ $} 2#false}
{Check {Outcome proc {$} _ = {CompactString.charAt "a" 1} end} kernel}
{Check {CompactByteString.byteAt Bytes 1}#{CompactByteString.search Bytes 0 &c _ $} &c#2}

Wide = {BitString.make 70 [0 69]}
{Check {BitString.'not' {BitString.'not' Wide}} Wide}
{Check {BitString.disj Wide {BitString.nega Wide}} {BitString.make 70 {List.number 0 69 1}}}
{Check {BitString.make 3 nil} == {BitString.make 4 nil} false}
{Check {BitString.toList {BitString.put Wide 0 false}}#{BitString.width {BitString.make 0 nil}} [69]#0}
{Check {Outcome proc {$} _ = {BitString.get Wide 70} end} kernel}

class Point from ObjectSupport.reflect ObjectSupport.slave
   feat name kind:point
   attr x
   meth init(X) x := X self.name = p end
   meth x($) @x end
end
Original = {New Point init(1)}
Saved = {Original toChunk($)}
Copy = {Original clone($)}
{Original init(2)}
{Check {Copy x($)}#Copy.name#Copy.kind 1#p#point}
{Original fromChunk(Saved)}
{Check {Original x($)} 1}
Owner = {New ObjectSupport.master init}
{Copy becomeSlave(Owner)}
{Check {Owner getSlaves($)}#{Copy isFree($)} [Copy]#false}
{Check {Outcome proc {$} {Copy becomeSlave(Owner)} end} object}
{Copy free}
{Check {Owner getSlaves($)}#{Copy isFree($)} nil#true}

Sized = record(size(single char:&s type:int) name(single char:&n type:string))
{Check {Application.processArgv Sized ["-s" "-3" "--name" "-"]} optRec(nil size:~3 name:"-")}
{Check {Application.processArgv Sized ["-n-x"]} optRec(nil name:"-x")}
{Show checked}
{Property.put 'print.floatPrecision' 3}
{System.showInfo 1234.5#' '#{FloatToString ~0.000012345}} {Show [1.7976931348623157e308 0.99999]}
{Property.put print print(floatPrecision:0)} {Show 1234.5}
