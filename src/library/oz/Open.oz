% Files as objects. Each holds the descriptors that the built-ins know its file by.
functor
export File Text Socket Pipe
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
         if {IsInt In} then {Open.close In} end
         if {IsInt Out} then {Open.close Out} end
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
                  [] _#unit then {Open.open Path Flags Mode}
                  [] unit#_ then {Open.openUrl Url Flags Mode}
                  else raise {Exception.system open(nameOrUrl self Message)} end
                  end
      in
         Descriptors,dOpen(Opened Opened)
      end

      meth read(list:Chars tail:Tail<=nil size:Size<=1024 len:Count<=_)=Message
         Chars#Count = {Open.read (Descriptors,Descriptor(Reader Message $)) Size Tail}
      end

      meth write(vs:Content len:Count<=_)=Message
         Count = {Open.write (Descriptors,Descriptor(Writer Message $)) Content}
      end

      meth seek(whence:Whence<=set offset:Offset<=0)=Message
         _ = {Open.seek (Descriptors,Descriptor(Reader Message $)) Whence Offset}
      end

      meth tell(offset:Offset)=Message
         Offset = {Open.seek (Descriptors,Descriptor(Reader Message $)) current 0}
      end
   end

   class Text from Descriptors
      meth getC($)=Message {Open.getC (Descriptors,Descriptor(Reader Message $))} end
      meth getS($)=Message {Open.getS (Descriptors,Descriptor(Reader Message $))} end
      meth atEnd($)=Message {Open.atEnd (Descriptors,Descriptor(Reader Message $))} end
      meth unGetC=Message {Open.unGetC (Descriptors,Descriptor(Reader Message $))} end
      meth putC(Code)=Message _ = {Open.write (Descriptors,Descriptor(Writer Message $)) [Code]} end
      meth putS(Line)=Message _ = {Open.write (Descriptors,Descriptor(Writer Message $)) Line#"\n"} end
   end

   fun {Missing Feature Title}
      class $ from Descriptors
         meth otherwise(_) {Exception.raiseError kernel(unsupported Feature Title)} end
      end
   end
   Socket = {Missing networking 'Open.socket'}
   Pipe = {Missing 'starting and signalling processes' 'Open.pipe'}
end
