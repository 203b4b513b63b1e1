# Copies a module FROM the source TO the Python package. There the plotting package is pucchsim._plot, since users
# have a plot.py of their own.
file(READ ${FROM} text)
string(REGEX REPLACE "(\n *from )plot([. ])" "\\1pucchsim._plot\\2" text "${text}")
string(REGEX REPLACE "\"plot(\\.[a-z_]+\")" "\"pucchsim._plot\\1" text "${text}")
file(WRITE ${TO} "${text}")
