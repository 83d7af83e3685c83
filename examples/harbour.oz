% A puzzle by constraints. Four boats lie at the berths 1 to 4, each with its own skipper and cargo. Who has the salt?
%
% Each boat, skipper and cargo is a variable for the number of its berth, so each clue is one constraint.
local
   proc {Harbour Berths}
      Boat = {FD.record boat [gull heron tern wren] 1#4}
      Skipper = {FD.record skipper [ada bo cy di] 1#4}
      Cargo = {FD.record cargo [coal rope salt tea] 1#4}
      Groups = [Boat Skipper Cargo]
   in
      Berths = Groups
      {ForAll Groups FD.distinct}

      % The Heron lies at one end, and the Wren two berths above the Gull.
      Boat.heron :: [1 4]
      Boat.wren =: Boat.gull + 2
      % Ada sails the Tern, and lies beside the tea.
      Skipper.ada =: Boat.tern
      {FD.distance Skipper.ada Cargo.tea '=:' 1}
      % The coal lies just above Cy, and Bo below Di.
      Cargo.coal =: Skipper.cy + 1
      Skipper.bo <: Skipper.di
      % The Heron carries the rope.
      Boat.heron =: Cargo.rope
      % Of "Bo has the tea" and "Di has the coal", exactly one is true.
      (Skipper.bo =: Cargo.tea) + (Skipper.di =: Cargo.coal) =: 1
      % The salt is not on the Tern, and lies below the rope.
      Cargo.salt \=: Boat.tern
      Cargo.salt <: Cargo.rope

      {FD.distribute ff {Flatten {Map Groups Record.toList}}}
   end

   fun {At Berth Group} {Arity {Record.filter Group fun {$ Own} Own == Berth end}}.1 end
in
   for Solution in {SearchAll Harbour} do
      for Berth in 1..4 do
         {Show Berth#{Map Solution fun {$ Group} {At Berth Group} end}}
      end
   end
end
