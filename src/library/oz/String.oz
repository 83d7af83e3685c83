% Splitting strings, as they arrive.
functor
export Token Tokens
define
   % As a function's result, the token needs no variable for each of its cells.
   fun {UpTo Text Separator ?After}
      case Text
      of C|Rest then if C == Separator then After = Rest nil else C|{UpTo Rest Separator After} end
      [] nil then After = nil nil
      end
   end

   proc {Token Text Separator ?Before ?After} {UpTo Text Separator After Before} end

   fun {Tokens Text Separator}
      case Text of nil then nil
      else Rest in {UpTo Text Separator Rest}|{Tokens Rest Separator}
      end
   end
end
