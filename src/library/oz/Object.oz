% Making objects, and the class that understands only `noop`.
functor
export new:Make base:BaseObject
define
   % No other thread sees the object before its first method has ended.
   fun {Make Blueprint Message}
      Instance = {Kernel.newObject Blueprint}
   in
      {Instance Message}
      Instance
   end

   class BaseObject
      meth noop skip end
   end
end
