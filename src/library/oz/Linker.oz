% Links functors lazily. A registry is a dictionary from where a module lives to `entry(Module)`.
functor
export Enter Find Instantiate LazyField Require Run Start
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
      [] file(Path) then {ByNeedFuture fun {$} {InstantiateFile Registry Path} end}
      end
   end

   proc {InstantiateFile Registry Path ?Export}
      case {Linker.read Path}
      of source(Make) then {Instantiate Registry {Make} unit Export}
      [] compiled(Functor) then {Instantiate Registry Functor Path Export}
      end
   end

   proc {Enter Registry Import Module}
      {Dictionary.put Registry {Linker.locate Import}.1 entry(Module)}
   end

   % Imports are found beside the file Home or, if that is unit, beside the source that names them.
   fun {FindAll Registry Imports Home}
      case Imports
      of 'import'(Name Url Base)|Rest then
         {Find Registry 'import'(Name Url if Home == unit then Base else Home end)}|{FindAll Registry Rest Home}
      [] nil then nil
      end
   end

   proc {Instantiate Registry Functor Home ?Export}
      Imports#Body = {Linker.parts Functor}
   in
      {Body {FindAll Registry Imports Home} Export}
   end

   fun {Require Imports} {FindAll {NewDictionary} Imports unit} end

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
      {Instantiate Registry Functor unit Export}
   end

   % The same for the compiled file at an absolute path.
   proc {Start Path}
      Registry = {NewDictionary}
      Export
   in
      {Enter Registry 'import'('' Path '') Export}
      {InstantiateFile Registry {String.toAtom Path} Export}
   end
end
