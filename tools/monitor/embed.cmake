# cmake -DOUTPUT=FILE -DFOLDER=FOLDER -DNAMES=A,B -P embed.cmake writes the table of assets.h.
string(REPLACE "," ";" NAMES ${NAMES})
foreach(name ${NAMES})
  file(READ ${FOLDER}/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
  string(MAKE_C_IDENTIFIER ${name} array)
  string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
  string(APPEND rows "{\"/${name}\", ${array}, sizeof ${array}},\n")
endforeach()
file(WRITE ${OUTPUT}
  "#include \"monitor/assets.h\"\n${arrays}const asset PAGE_ASSETS[] = {\n${rows}{0}};\n")
