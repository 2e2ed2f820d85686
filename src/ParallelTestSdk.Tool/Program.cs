using System.CommandLine;
using ParallelTestSdk.Tool;

var root = new RootCommand("Works with the workers and results of a parallel `dotnet test`. Exit codes: 0 passed, 1 failed or incomplete, 2 wrong use.")
{
};

return ExitCodes.Of(root.Parse(args));
