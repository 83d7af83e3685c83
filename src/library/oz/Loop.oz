% Counting loops. A range goes up if its step is positive, and down otherwise.
functor
export 'for':For ForThread MultiFor MultiForThread
define
   proc {For From To Step Body}
      if (if Step > 0 then From =< To else From >= To end) then
         {Body From}
         {For From+Step To Step Body}
      end
   end

   fun {ForThread From To Step Next State}
      if (if Step > 0 then From =< To else From >= To end)
      then {ForThread From+Step To Step Next {Next State From}}
      else State
      end
   end

   fun {MultiForThread Ranges Next State}
      case Ranges
      of (From#To#Step)|Inner then
         fun {Round Outer I} {MultiForThread Inner fun {$ S Is} {Next S I|Is} end Outer} end
      in
         {ForThread From To Step Round State}
      [] nil then {Next State nil}
      end
   end

   proc {MultiFor Ranges Body}
      {MultiForThread Ranges fun {$ State Is} {Body Is} State end unit _}
   end
end
