% Tries all that is in a sample pickle, whose file is the argument.
declare
[File] = {Application.getArgs plain}
S = {Pickle.load File}
[Apply Add Lists Base] = S.library
{Show S.data}
{Show {BitString.width S.bits}#{BitString.toList S.bits}}
{Show {ByteString.length S.bytes}#{Label S.keyed}=={ByteString.length S.bytes}#S.key}
{Show [S.keyed.(S.key) S.keyed.{Pow 2 70} S.keyed.a]}
{Show {System.eq S.shared.1 S.shared.2}#{System.eq S.lists.1.2.2 S.lists.2.1}}
{Show {List.take S.ring 5}#{System.eq S.knot.inner S.knot.box.(S.key)}}
{Show [Apply == Map  {Add 1 2}  Lists == List  Base == BaseObject]}
{Show {Map S.adders fun {$ F} {F 10} end}}
{Show {Pickle.load File}.account == S.account}
{{Module.apply [S.module]}.1.hello}
for Check in S.checks do {Show {Check}} end
