% Linking from a running program. Relative names start at the working directory, or else at the program.
functor
export link:LinkAll apply:ApplyAll Manager
define
   fun {ByUrl Url} 'import'('' Url '') end
   fun {ByName Text} 'import'(Text unit '') end

   class Manager
      feat Registry

      meth init self.Registry = {NewDictionary} end

      meth link(1:Linked<=_ url:Url<=unit name:Text<=unit)=Message
         Linked = {Linker.find self.Registry if Url == unit then {ByName Text} else {ByUrl Url} end}
         if {Not {HasFeature Message 1}} then {Wait Linked} end
      end

      % A functor's imports are relative to its own file, so its address changes nothing.
      meth apply(Functor 2:Applied<=_ url:_<=unit name:_<=unit)
         Applied = {Linker.instantiate self.Registry Functor}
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
         {Linker.instantiate Registry case Item of _#Functor then Functor else Item end}
      end
   in
      {Map Functors ApplyOne}
   end
end
