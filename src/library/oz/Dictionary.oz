% The one field of Dictionary that is no built-in.
functor
export weak:WeakDictionary
end
