% Mozart 2's name for byte strings, with the fields of CompactString.
functor
export append:Join ByteAt is:IsByteString isPrefix:Begins isSuffix:Ends length:Size Search Slice toList:Codes
define
   fun {Codes Bytes} {VirtualByteString.toList Bytes} end
   fun {Size Bytes} {ByteString.length Bytes} end
   fun {Join Left Right} {ByteString.append Left Right} end
   fun {ByteAt Bytes I} {ByteString.get Bytes I} end
   fun {Slice Bytes From To} {ByteString.slice Bytes From To} end
   fun {Begins Part Bytes} {CompactString.isPrefix {Codes Part} {Codes Bytes}} end
   fun {Ends Part Bytes} {CompactString.isSuffix {Codes Part} {Codes Bytes}} end

   proc {Search Bytes From Needle ?Begin ?End}
      {CompactString.search {Codes Bytes} From if {IsInt Needle} then Needle else {Codes Needle} end Begin End}
   end
end
