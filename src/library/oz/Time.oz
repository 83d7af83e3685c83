% A class that repeats an action.
functor
export Repeat
define
   proc {Nothing} skip end

   class Repeat
      attr
         action:Nothing final:Nothing
         delay:1000 delayFun:unit
         number:~1 done:0
         stopped:_

      meth setRepAll(action:Action<=Nothing final:Final<=Nothing delay:Pause<=1000
                     delayFun:PauseFun<=unit number:Count<=~1)
         action := Action
         final := Final
         delay := Pause
         delayFun := PauseFun
         {self setRepNumber(Count)}
      end

      meth setRepAction(Action<=Nothing) action := Action end
      meth setRepFinal(Final<=Nothing) final := Final end
      meth setRepDelay(Pause<=1000) delay := Pause delayFun := unit end
      meth setRepDelayFun(PauseFun<=unit) delayFun := PauseFun end
      meth setRepNumber(Count<=~1) number := Count done := 0 end

      meth getRep(action:Action<=_ final:Final<=_ delay:Pause<=_ delayFun:PauseFun<=_
                  number:Count<=_ actual:Done<=_)
         Action = @action
         Final = @final
         Pause = @delay
         PauseFun = if @delayFun == unit then fun {$} Pause end else @delayFun end
         Count = @number
         Done = @done
      end

      meth go
         Stopped
      in
         stopped := Stopped
         {self Run(Stopped)}
      end

      meth stop @stopped = unit end

      meth Run(Stopped)
         if {IsDet Stopped} then skip
         elseif @done == @number then
            done := 0
            {self Perform(@final)}
         else
            Tick = {Time.alarm if @delayFun == unit then @delay else {@delayFun} end}
         in
            done := @done + 1
            {self Perform(@action)}
            {WaitOr Tick Stopped}
            {self Run(Stopped)}
         end
      end

      % An action is a procedure, or a message to the repeater.
      meth Perform(Action)
         if {IsProcedure Action} then {Action} else {self Action} end
      end
   end
end
