% Splitting strings, as they arrive.
functor
export Token Tokens
define
   proc {Token Text Separator ?Before ?After}
      case Text
      of C|Rest then
         if C == Separator then Before = nil After = Rest
         else More in Before = C|More {Token Rest Separator More After}
         end
      [] nil then Before = nil After = nil
      end
   end

   fun {Tokens Text Separator}
      case Text of nil then nil
      else Rest in {Token Text Separator $ Rest}|{Tokens Rest Separator}
      end
   end
end
