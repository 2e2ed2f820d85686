using System.Runtime.InteropServices;

// Presses Ctrl+C in the Windows console of the process with the given id. That means attaching to the console, which
// the tests' own process must not do.
FreeConsole();
var pressed =
    AttachConsole(int.Parse(args[0])) && SetConsoleCtrlHandler(0, add: true) && GenerateConsoleCtrlEvent(0, 0);
return pressed ? 0 : 1;

[DllImport("kernel32")]
static extern bool FreeConsole();

[DllImport("kernel32")]
static extern bool AttachConsole(int process);

[DllImport("kernel32")]
static extern bool SetConsoleCtrlHandler(nint handler, bool add);

[DllImport("kernel32")]
static extern bool GenerateConsoleCtrlEvent(int kind, int group);
