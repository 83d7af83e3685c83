% Links functors lazily. A registry is a dictionary from where a module lives to `entry(Module)`.
functor
export Enter Find Instantiate LazyField Require Run
define
   % Of two threads that ask for one place at once, the first makes the module and both get it.
   fun {Find Registry Import}
      Place = {Linker.locate Import}
      Entry
   in
      case {Dictionary.condExchange Registry Place.1 unit $ Entry}
      of unit then Entry = entry({Load Registry Place})
      [] Earlier then Entry = Earlier
      end
      Entry.1
   end

   fun {Load Registry Place}
      case Place
      of system(_ Provided) then Provided
      [] file(Path) then {ByNeedFuture fun {$} {Instantiate Registry {{Linker.compile Path}}} end}
      end
   end

   proc {Enter Registry Import Module}
      {Dictionary.put Registry {Linker.locate Import}.1 entry(Module)}
   end

   fun {FindAll Registry Imports}
      case Imports
      of Import|Rest then {Find Registry Import}|{FindAll Registry Rest}
      [] nil then nil
      end
   end

   proc {Instantiate Registry Functor ?Export}
      Imports#Body = {Linker.parts Functor}
   in
      {Body {FindAll Registry Imports} Export}
   end

   fun {Require Imports} {FindAll {NewDictionary} Imports} end

   fun {LazyField Module Feature} {ByNeedFuture fun {$} Module.Feature end} end

   % The main functor is entered too, so that a module that imports it does not start it again.
   proc {Run Functor}
      Registry = {NewDictionary}
      Export
   in
      case {Linker.parts Functor}.1
      of 'import'(_ _ Base)|_ then {Enter Registry 'import'('' Base '') Export}
      [] nil then skip
      end
      {Instantiate Registry Functor Export}
   end
end
