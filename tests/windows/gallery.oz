%% The widgets that the other programs here leave out.
declare
Say = System.showInfo
Scale Lines Field Sheet
Win = {QTk.build
       td(title:"Gallery"
          lr(glue:we
             menubutton(text:"More" glue:w
                        menu:menu(radiobutton(text:"One" group:n) radiobutton(text:"Two" group:n) separator
                                  cascade(text:"Deeper"
                                          menu:menu(command(text:"Deepest" action:proc {$} {Say deepest} end)))))
             entry(handle:Field glue:we)
             dropdownlistbox(init:[red green])
             button(text:"Off" state:disabled))
          lrscale(handle:Scale 'from':0 to:10 glue:we label:"Speed" action:proc {$} {Say "scale "#{Scale get($)}} end)
          lrrubberframe(glue:nswe
             listbox(init:[alpha beta gamma] height:5 tdscrollbar:true glue:nswe handle:Lines
                     action:proc {$} {Say "line "#{Lines get(firstselection:$)}} end)
             scrollframe(glue:nswe width:120 height:100 tdscrollbar:true
                         {List.toTuple td {Map {List.number 1 20 1} fun {$ N} label(text:"row "#N) end}})
             canvas(handle:Sheet width:260 height:150 bg:white glue:nswe))
          lr(label(text:"raised" relief:raised borderwidth:3) label(text:"sunken" relief:sunken borderwidth:3)
             label(text:"groove" relief:groove borderwidth:3) tdline(glue:ns) label(text:"white" fg:white)
             label(text:"Times" font:'Times 16 italic') tdscale(length:50)))}
{Sheet create(arc 10 10 90 90 start:30 extent:270 fill:gold)}
{Sheet create(line 100 80 130 10 160 80 190 10 smooth:true arrow:last width:2 fill:'SteelBlue3')}
{Sheet create(text 130 100 text:"two\nlines" justify:center)}
{Sheet create(window 200 120 window:button(text:"inside" action:proc {$} {Say inside} end))}
{Field bind(event:"<KeyPress-space>" action:proc {$} {Say "typed ["#{List.take {Field get($)} 2}#"]"} end)}
{Win bind(event:"<Control-x><Control-s>" action:proc {$} {Say sequence} end)}
{Win show}
