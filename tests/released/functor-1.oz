% The source of functor-1.ozf and, compiled with -x, of functor-1.exe.
functor
import
   Application
   System(showInfo:Say)
prepare
   fun {Square N} N * N end
   Squares = {Map [1 2 3] Square}
define
   for Word in {Application.getArgs plain} do {Say Word} end
   {Say {FoldL Squares Number.'+' {Square 4}}}
   {Application.exit 3}
end
