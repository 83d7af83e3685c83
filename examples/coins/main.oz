% A race for coins, in a window. You move with the arrow keys, and after each step both rivals take one.
% Every player is a port object, and so is the referee, who alone knows where the coins are.
functor
import
   QTk at 'x-oz://system/wp/QTk.ozf'
define
   Columns = 11
   Rows = 7
   Side = 44
   Coins = [3#1 4#3 2#5 6#2 6#4 6#6 8#1 9#3 8#5 10#6 4#7 11#2 1#3]

   fun {NewPortObject State Step}
      Messages
   in
      thread _ = {FoldL Messages Step State} end
      {NewPort Messages}
   end

   Board Scores Status
   Window = {QTk.build td(title:"Coins"
                          grid(handle:Scores pady:4)
                          canvas(handle:Board width:Columns * Side height:Rows * Side bg:'#f3efe4')
                          label(handle:Status text:"Press an arrow key" pady:4))}

   % A disc in the middle of a square. Gives the item's handle.
   fun {Disc X#Y Radius Colour}
      CentreX = X * Side - Side div 2
      CentreY = Y * Side - Side div 2
   in
      {Board create(oval CentreX - Radius CentreY - Radius CentreX + Radius CentreY + Radius
                    fill:Colour outline:white width:2 handle:$)}
   end

   for X in 1..Columns do
      for Y in 1..Rows do
         if {IsEven X + Y} then
            {Board create(rectangle (X - 1) * Side (Y - 1) * Side X * Side Y * Side fill:'#e7e1d0' outline:'')}
         end
      end
   end

   fun {Clamp N Most} {Max 1 {Min N Most}} end
   fun {Sign N} {Max ~1 {Min N 1}} end
   fun {Distance X1#Y1 X2#Y2} {Abs X1 - X2} + {Abs Y1 - Y2} end

   % A strategy gives a step, from the player's place, the coins that are left, and the key that was pressed.
   fun {Obedient _ _ Pressed} Pressed end
   fun {Toward X#Y GoalX#GoalY} if X \= GoalX then {Sign GoalX - X}#0 else 0#{Sign GoalY - Y} end end
   fun {Greedy Place Left _}
      {Toward Place {Sort Left fun {$ A B} {Distance Place A} < {Distance Place B} end}.1}
   end
   fun {Stubborn Place Left _} {Toward Place Left.1} end

   fun {NewPlayer Number Name Colour Start Strategy}
      Piece = {Disc Start 15 Colour}
      Score
      fun {Step player(X#Y Points) Message}
         case Message
         of move(Left Pressed ?Reached) then
            Across#Down = {Strategy X#Y Left Pressed}
         in
            Reached = {Clamp X + Across Columns}#{Clamp Y + Down Rows}
            {Piece move((Reached.1 - X) * Side (Reached.2 - Y) * Side)}
            player(Reached Points)
         [] reward then
            {Score set(Name#" "#(Points + 1))}
            player(X#Y Points + 1)
         end
      end
   in
      {Scores configure(label(handle:Score text:Name#" 0" width:14 bg:Colour ipady:3) row:0 column:Number padx:4)}
      {NewPortObject player(Start 0) Step}
   end

   Drawn = {Map Coins fun {$ Place} Place#{Disc Place 8 '#e9b320'} end}
   Players = [{NewPlayer 1 "You" '#2f6fde' 1#1 Obedient}
              {NewPlayer 2 "Greedy" '#d1453b' Columns#Rows Greedy}
              {NewPlayer 3 "Stubborn" '#23855a' 1#Rows Stubborn}]

   % Lets one player move, and gives the coins that are left.
   fun {Play Pressed Left Player}
      if Left == nil then nil
      else
         Reached = {Send Player move({Map Left fun {$ Place#_} Place end} Pressed $)}
         Taken Others
      in
         {List.partition Left fun {$ Place#_} Place == Reached end Taken Others}
         for _#Coin in Taken do {Coin delete} {Send Player reward} end
         Others
      end
   end

   fun {Judge game(Turn Coins) Pressed}
      Left = {FoldL Players fun {$ Left Player} {Play Pressed Left Player} end Coins}
   in
      {Status set(if Left == nil then "All the coins are taken" else "Turn "#Turn end)}
      game(Turn + 1 Left)
   end
   Referee = {NewPortObject game(1 Drawn) Judge}

   for Key#Step in ['<Left>'#(~1#0) '<Right>'#(1#0) '<Up>'#(0#~1) '<Down>'#(0#1)] do
      {Window bind(event:Key action:Referee#Step)}
   end
   {Window show}
end
