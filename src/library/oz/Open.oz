% Files as objects. Each holds the descriptors that the built-ins know its file by.
functor
export File Text
define
   Reader = {NewName}
   Writer = {NewName}
   Descriptor = {NewName}

   class Descriptors
      attr !Reader:unopened !Writer:unopened

      meth dOpen(In Out) Reader := In Writer := Out end
      meth getDesc(In Out) In = @Reader Out = @Writer end

      meth close
         In = (Reader := closed)
         Out = (Writer := closed)
      in
         if {IsInt In} then {Kernel.closeFile In} end
         if {IsInt Out} then {Kernel.closeFile Out} end
      end

      meth !Descriptor(Side Message $)
         case @Side
         of closed then raise {Exception.system open(alreadyClosed self Message)} end
         [] unopened then raise {Exception.system open(notInitialized self Message)} end
         [] Number then Number
         end
      end
   end

   class File from Descriptors
      meth init(name:Path<=unit url:Url<=unit flags:Flags<=[read]
                mode:Mode<=mode(owner:[write] all:[read]))=Message
         if {IsInt @Reader} then raise {Exception.system open(alreadyInitialized self Message)} end end
         Opened = case Path#Url
                  of unit#unit then raise {Exception.system open(nameOrUrl self Message)} end
                  [] _#unit then {Kernel.openFile Path Flags Mode}
                  [] unit#_ then {Kernel.openUrl Url Flags Mode}
                  else raise {Exception.system open(nameOrUrl self Message)} end
                  end
      in
         Descriptors,dOpen(Opened Opened)
      end

      meth read(list:Chars tail:Tail<=nil size:Size<=1024 len:Count<=_)=Message
         Chars#Count = {Kernel.readText (Descriptors,Descriptor(Reader Message $)) Size Tail}
      end

      meth write(vs:Content len:Count<=_)=Message
         Count = {Kernel.writeText (Descriptors,Descriptor(Writer Message $)) Content}
      end

      meth seek(whence:Whence<=set offset:Offset<=0)=Message
         _ = {Kernel.seek (Descriptors,Descriptor(Reader Message $)) Whence Offset}
      end

      meth tell(offset:Offset)=Message
         Offset = {Kernel.seek (Descriptors,Descriptor(Reader Message $)) current 0}
      end
   end

   class Text from Descriptors
      meth getC($)=Message {Kernel.readCharacter (Descriptors,Descriptor(Reader Message $))} end
      meth getS($)=Message {Kernel.readLine (Descriptors,Descriptor(Reader Message $))} end
      meth atEnd($)=Message {Kernel.isAtEnd (Descriptors,Descriptor(Reader Message $))} end
      meth unGetC=Message {Kernel.unreadCharacter (Descriptors,Descriptor(Reader Message $))} end
      meth putC(Code)=Message _ = {Kernel.writeText (Descriptors,Descriptor(Writer Message $)) [Code]} end
      meth putS(Line)=Message _ = {Kernel.writeText (Descriptors,Descriptor(Writer Message $)) Line#"\n"} end
   end
end
