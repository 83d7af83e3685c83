% Files and child processes as objects. Each holds the descriptors that the built-ins know its channel by.
functor
export File Pipe Text
define
   Reader = {NewName}
   Writer = {NewName}
   Title = {NewName}
   Descriptor = {NewName}
   Refuse = {NewName}

   class Descriptors
      attr !Reader:unopened !Writer:unopened !Title:unit

      meth dOpen(In Out) Reader := In Writer := Out end
      meth getDesc(In Out) In = @Reader Out = @Writer end

      meth read(list:Chars tail:Tail<=nil size:Size<=1024 len:Count<=_)=Message
         Chars#Count = {Kernel.readText (Descriptors,Descriptor(Reader Message $)) Size Tail}
      end

      meth write(vs:Content len:Count<=_)=Message
         Count = {OS.write (Descriptors,Descriptor(Writer Message $)) Content}
      end

      meth close
         In = (Reader := closed)
         Out = (Writer := closed)
      in
         if {IsInt In} then {OS.close In} end
         if {IsInt Out} then {OS.close Out} end
      end

      meth !Descriptor(Side Message $)
         case @Side
         of closed then Descriptors,Refuse(alreadyClosed Message) unit
         [] unopened then Descriptors,Refuse(notInitialized Message) unit
         [] Number then Number
         end
      end

      meth !Refuse(Reason Message)
         Info = if @Title == unit then unit else [file(@Title)] end
      in
         raise system(open(Reason self Message) debug:d(info:Info stack:nil)) end
      end
   end

   class File from Descriptors
      meth init(name:Path<=unit url:Url<=unit flags:Flags<=[read]
                mode:Mode<=mode(owner:[write] all:[read]))=Message
         if {IsInt @Reader} then Descriptors,Refuse(alreadyInitialized Message) end
         Opened = case Path#Url
                  of unit#unit then nameOrUrl
                  [] _#unit then Title := {VirtualString.toString Path} {Kernel.openFile Path Flags Mode}
                  [] unit#_ then Title := {VirtualString.toString Url} {Kernel.openUrl Url Flags Mode}
                  else nameOrUrl
                  end
      in
         if {IsInt Opened} then Descriptors,dOpen(Opened Opened) else Descriptors,Refuse(Opened Message) end
      end

      meth seek(whence:Whence<=set offset:Offset<=0)=Message
         _ = {Kernel.seek (Descriptors,Descriptor(Reader Message $)) Whence Offset}
      end

      meth tell(offset:Offset)=Message
         Offset = {Kernel.seek (Descriptors,Descriptor(Reader Message $)) current 0}
      end
   end

   class Pipe from Descriptors
      attr Child:unit

      meth init(cmd:Command args:Arguments<=nil pid:Number<=_)=Message
         if {IsInt @Reader} then Descriptors,Refuse(alreadyInitialized Message) end
         Started
         In#Out = {OS.pipe Command Arguments Started}
      in
         Title := {VirtualString.toString Command}
         Child := Started
         Descriptors,dOpen(In Out)
         Number = Started
      end

      % Nothing is buffered, so only the write of another thread can be under way.
      meth flush(how:_<=unit)=Message {OS.writeSelect (Descriptors,Descriptor(Writer Message $))} end

      meth close(IsForced<=false)
         case Child := unit of unit then skip [] Number then _ = {Kernel.endChild Number IsForced} end
         Descriptors,close
      end
   end

   class Text from Descriptors
      meth getC($)=Message {Kernel.readCharacter (Descriptors,Descriptor(Reader Message $))} end
      meth getS($)=Message {Kernel.readLine (Descriptors,Descriptor(Reader Message $))} end
      meth atEnd($)=Message {Kernel.isAtEnd (Descriptors,Descriptor(Reader Message $))} end
      meth unGetC=Message {Kernel.unreadCharacter (Descriptors,Descriptor(Reader Message $))} end
      meth putC(Code) {self write(vs:[Code])} end
      meth putS(Line) {self write(vs:Line#"\n")} end
   end
end
