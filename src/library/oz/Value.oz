% Values that are computed when they are needed.
functor
export ByNeed ByNeedDot ByNeedFuture
define
   fun lazy {ByNeed Compute} {Compute} end

   fun lazy {Guarded Compute}
      try {Compute} catch Problem then {Value.failed Problem} end
   end

   fun {ByNeedFuture Compute} !!{Guarded Compute} end

   fun {ByNeedDot Subject Feature}
      if {Value.isDet Subject} andthen {Value.isDet Feature} andthen {Value.hasFeature Subject Feature}
      then Subject.Feature
      else {ByNeedFuture fun {$} Subject.Feature end}
      end
   end
end
