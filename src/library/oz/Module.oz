% Linking from a running program. Relative names start at the working directory, or else at the program.
functor
export link:LinkAll apply:ApplyAll Manager
define
   fun {ByUrl Url} 'import'('' Url '') end
   fun {ByName Text} 'import'(Text unit '') end

   % Under ozengine, a functor's imports are relative to the address that it is applied at. Elsewhere they are
   % relative to its own source.
   fun {Home Url}
      if {Not {Linker.isCompiledOnly}} then unit elseif Url == unit then '' else Url end
   end

   class Manager
      feat Registry

      meth init self.Registry = {NewDictionary} end

      meth link(1:Linked<=_ url:Url<=unit name:Text<=unit)=Message
         Linked = {Linker.find self.Registry if Url == unit then {ByName Text} else {ByUrl Url} end}
         if {Not {HasFeature Message 1}} then {Wait Linked} end
      end

      meth apply(Functor 2:Applied<=_ url:Url<=unit name:_<=unit)
         Applied = {Linker.instantiate self.Registry Functor {Home Url}}
      end

      meth enter(Provided url:Url<=unit name:Text<=unit)
         {Linker.enter self.Registry if Url == unit then {ByName Text} else {ByUrl Url} end Provided}
      end
   end

   fun {LinkAll Urls}
      Registry = {NewDictionary}
   in
      {Map Urls fun {$ Url} {Linker.find Registry {ByUrl Url}} end}
   end

   fun {ApplyAll Functors}
      Registry = {NewDictionary}
      fun {ApplyOne Item}
         case Item
         of Url#Functor then {Linker.instantiate Registry Functor {Home Url}}
         else {Linker.instantiate Registry Item {Home unit}}
         end
      end
   in
      {Map Functors ApplyOne}
   end
end
