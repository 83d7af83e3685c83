% A program of three functors. An import of `words.ozf` finds `words.oz` beside this file, so
% there is no compile step. It counts the words of its arguments:
% args: the Cat and the hat, and THE bat
functor
import
   Application
   System
   Words at 'words.ozf'
   Tally at 'tally.ozf'
define
   Counts = {New Tally.'class' init}
   for Argument in {Application.getArgs plain} do
      for Word in {Words.split Argument} do {Counts add(Word)} end
   end
   for Word#Count in {Counts ranking($)} do
      {System.showInfo Count#" "#Word}
   end
end
