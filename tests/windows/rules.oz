%% What a program can find out about its widgets, with no user. Each line of rules.out is one `Check`.
declare
proc {Check Name Ask}
   Result = try {Ask}
            catch error(qtk(Why What Widget ...) ...) andthen Why \= execFailed andthen Why \= custom then Why(What Widget)
            [] error(qtk(custom Title ...) ...) then Title
            [] error(kernel(unsupported _ What) ...) then unsupported(What)
            [] error(Cause ...) then {Adjoin unit(Cause.1) {Label Cause}}
            [] system(tk(Why _) ...) then Why
            end
in
   {Show Name(if Result \= nil andthen {IsString Result} then {StringToAtom Result} else Result end)}
end
fun {Made Description} Handle in _ = {QTk.build td({AdjoinAt Description handle Handle})} Handle end
fun {Obeys Handle Message} {Handle Message} done end

%% Mistakes
{Check option fun {$} {Made label(colour:red)} end}
{Check innerTitle fun {$} {Made td(title:"x")} end}
{Check outerGlue fun {$} {QTk.build td(glue:we)} end}
{Check mainValue fun {$} {Made label("x")} end}
{Check textFg fun {$} {Made text(fg:red)} end}
{Check colourAsString fun {$} {Made label(bg:"red")} end}
{Check unknownColour fun {$} {Made label(bg:reddish)} end}
{Check boundHandle fun {$} {QTk.build td(label(handle:1))} end}
{Check group fun {$} {Made radiobutton} end}
{Check widget fun {$} {Made lable} end}
{Check outermost fun {$} {QTk.build label} end}
{Check setGlue fun {$} {Obeys {Made label} set(glue:we)} end}
{Check getFont fun {$} {{Made label} get(font:$)} end}
{Check method fun {$} {Obeys {Made label} shine} end}
{Check leftOut fun {$} {{Made text} newTag($)} end}
{Check cyclic fun {$} Loop = c(Loop Loop Loop) in {Made label(bg:Loop)} end}

%% Values
{Check number fun {$} {{Made label(text:~3#" "#2.5)} get(text:$)} end}
{Check colours fun {$} {{Made label(bg:c(1 2 3))} get(background:$)}#{{Made label(fg:grey50)} get(fg:$)} end}
{Check range fun {$} N = {Made numberentry(min:2 max:9)} in {N set(5)} {N set(10)} {N get($)} end}
{Check scale fun {$} {{Made lrscale('from':0 to:1 resolution:0.1 init:0.31)} get($)} end}
{Check lines fun {$}
                L = {Made listbox(init:[a b c])}
             in
                {L insert(1 [x "y"])} {L delete(0)} {L set(selection:[false true])}
                {Map {L get($)} StringToAtom}#{L get(firstselection:$)}
             end}
{Check look fun {$}
               Look = {QTk.newLook}
               {Look.set label(bg:red width:3)}
               Frame = {Made td(look:Look label(feature:one) label(feature:two background:blue))}
            in
               {Frame.one get(bg:$)}#{Frame.two get(bg:$)}#{Frame.two get(width:$)}
            end}
{Check placeholder fun {$}
                      Area = {Made placeholder(label(feature:first))}
                   in
                      {Area set(button)} {Area set(Area.first)}
                      {Area get($)} == Area.first
                   end}

%% Text indices
Area = {Made text(init:"one\ntwo")}
{Check toEnd fun {$} {Area getText(p(1 0) 'end' $)} end}
{Check clamped fun {$} {Area getText(p(0 9) p(1 99) $)} end}
{Check beforeEnd fun {$} {Area getText("2.1" "end - 1 chars" $)} end}
{Check pastLastLine fun {$} {Area tk(insert p(9 0) "é!")} {Area delete(coord(1 1) p(1 2))} {Area get($)} end}
{Check index fun {$} {Area index('end' $)} end}
{Check badIndex fun {$} {Label {Area getText(middle 'end' $)}} end}
{Check disabled fun {$} {Area set(state:disabled)} {Area set("x")} {Area insert('end' "y")} {Area get($)} end}

%% Grids
Grid = {Made grid(label label newline label)}
Piece
{Check size fun {$} {Grid configure(label(handle:Piece) row:4 column:0 columnspan:5)} {List.toTuple size {Grid size($)}} end}
{Check remembered fun {$} {Grid remove(Piece)} {Grid remove(Piece)} {Grid configure(Piece)} {List.toTuple size {Grid size($)}} end}
{Check negative fun {$} {Obeys Grid configure(Piece row:~1)} end}
{Check forgotten fun {$} {Grid forget(Piece)} {Obeys Grid configure(Piece row:1)} end}

%% Canvases
Sheet = {Made canvas}
Tag = {Sheet newTag($)}
{Check item fun {$} Item = {Sheet create(rect 30 40 10 20.5 tag:Tag handle:$)} in {Tag move(1 2)} {Item getCoords($)} end}
{Check tagAgain fun {$} {Tag delete} {Sheet create(line 0 0 4 4 tags:Tag)} {Tag scale(0 0 2 3)} {Tag getCoords($)} end}
{Check itemOption fun {$} {Obeys Sheet create(line 0 0 1 1 outline:red)} end}

%% Images
Gem = {QTk.newImage photo(file:"gem.gif")}
Sheet2 = {QTk.newImage photo(width:20 height:20)}
{Check seeThrough fun {$}
                     {Sheet2 put(blue to:o(0 0 99 99))} {Sheet2 copy(Gem to:o(10 10))}
                     {Sheet2 getColor(10 10 $)}#({Sheet2 getColor(18 18 $)} == {Gem getColor(8 8 $)})#{Sheet2 get(width:$)}
                  end}
{Check grows fun {$} Free = {QTk.newImage photo} in {Free copy(Gem zoom:o(2) to:o(3 0))} {Free get(width:$)} end}
{Check negativeCopy fun {$} {Obeys Sheet2 copy(Gem to:o(~1 0))} end}
{Check huge fun {$} {QTk.newImage photo(width:1000000 height:1000000)} end}
{Check missingUrl fun {$} {QTk.newImage photo(url:"none.gif")} end}
{Check missingFile fun {$} {Made label(image:{QTk.newImage photo(file:"none.gif")})} end}

%% Events, and closing
Heard Hear = {NewPort Heard}
Field Typed
Win = {QTk.build td(entry(handle:Field init:"kept" return:Typed))}
{Field bind(event:"<Key>" args:[atom('K')] action:Hear#any)}
{Field bind(event:"<Control-s>" action:Hear#replaced)}
{Field bind(event:"<Control-KeyPress-s>" action:Hear#save)}
{Field bind(event:"<Control-s>" action:Hear#again append:true)}
{Win bind(event:"<Control-x><Control-s>" action:Hear#sequence)}
{Win bind(event:"<1>" args:[int(x) float(y)] action:Hear#click(left))}
{Win bind(event:"<Nonsense>" action:Hear#never)}
{Tk.send event(generate Field "<Up><Control-x><Control-s>")}
{Tk.send event(generate Field "<Button-1>" x:3 y:4)}
{Check events fun {$} {List.take Heard 6} end}
{Check typed fun {$} Line = {Made entry(init:"a")} in {Tk.send event(generate Line "b<space>c")} {Line get($)} end}
{Check pressed fun {$} Box = {Made checkbutton} in {Tk.send event(generate Box "<1><ButtonRelease-1>")} {Box get($)} end}
{Check askedWidth fun {$} {QTk.wInfo width({Made canvas(width:1#i)})} end}
{Check rawResult fun {$} {Sheet tkReturnListInt(bbox Tag $)} end}
{Check cancelled fun {$} {QTk.dialogbox load($)} end}
{Check returned fun {$} {Win close} {Win close} {Win wait} Typed end}
{Check closed fun {$} {Obeys Field set("x")} end}
