% Raw Tk: widgets as classes, and commands as records.
functor
export
   Batch Button Canvas CanvasTag Checkbutton Entry Font Frame Image IsColor Label Listbox Message Text
   Toplevel Return ReturnAtom ReturnFloat ReturnInt ReturnList ReturnListFloat ReturnListInt
   returnString:Return send:SendCommand
define
   Evaluator = {New Widgets.handle 'tk start'(0 tk unit)}

   fun {Returning Form} fun {$ Command} {Evaluator 'tk evaluate'(Command Form $)} end end
   Return = {Returning string}
   ReturnAtom = {Returning atom}
   ReturnInt = {Returning int}
   ReturnFloat = {Returning float}
   ReturnList = {Returning list}
   ReturnListInt = {Returning ints}
   ReturnListFloat = {Returning floats}

   proc {SendCommand Command} _ = {Return Command} end
   proc {Batch Commands} {ForAll Commands SendCommand} end

   IsColor = true

   fun {Make Object Kind Parent Init}
      Options = {Adjoin {Record.subtractList Init [parent action args delete]} Kind}
   in
      {Widgets.check {Widgets.makeRaw Parent Options} Object Kind Init}
   end

   class Toplevel from Widgets.handle
      meth tkInit(withdraw:IsHidden<=false delete:Action<=widget#tkClose ...)=Init
         Id = {Make self toplevel 0 Init}
         Home = {Widgets.newHome Id}
      in
         Widgets.handle,'tk start'(Id toplevel Home)
         Home.object = self
         {Widgets.setAction self Action nil true}
         {Widgets.serve Home}
         if {Not IsHidden} then _ = {Widgets.send Id show} end
      end

      meth tkWM(...)=Command
         {SendCommand {AdjoinList wm(Command.1 self)
                       {List.mapInd {Record.toList Command}.2 fun {$ I Field} (I + 2)#Field end}}}
      end

      meth tkClose
         {Widgets.close self.'tk home'}
         _ = {Widgets.send self.'tk id' close}
      end
   end

   fun {WidgetClass Kind}
      class $ from Widgets.handle
         meth tkInit(parent:Parent args:Arguments<=nil ...)=Init
            Widgets.handle,'tk start'({Make self Kind Parent.'tk id' Init} Kind Parent.'tk home')
            if {HasFeature Init action} then {Widgets.setAction self Init.action Arguments false} end
         end
      end
   end
   Button = {WidgetClass button}
   Canvas = {WidgetClass canvas}
   Checkbutton = {WidgetClass checkbutton}
   Entry = {WidgetClass entry}
   Frame = {WidgetClass frame}
   Label = {WidgetClass label}
   Listbox = {WidgetClass listbox}
   Message = {WidgetClass message}
   Text = {WidgetClass text}

   class CanvasTag from Widgets.item
      meth tkInit(parent:Parent)=Init Widgets.item,'tk start'({Widgets.ask Parent newTag Init} tag Parent) end
   end

   class Font from Widgets.handle
      meth tkInit(...)=Init Widgets.handle,'tk start'({Make self font 0 Init} font unit) end
   end

   class Image from Widgets.handle
      meth tkInit(type:Kind<=photo ...)=Init
         Answer = {Widgets.makeImage {Adjoin {Record.subtract Init type} Kind}}
      in
         Widgets.handle,'tk start'({Widgets.check Answer self Kind Init} Kind unit)
      end
   end
end
