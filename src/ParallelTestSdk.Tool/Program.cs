using ParallelTestSdk.Tool;

using var console = Utf8Console.Use();
return ExitCodes.Run(Commands.Root().Parse(args));
