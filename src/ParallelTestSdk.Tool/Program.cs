using ParallelTestSdk.Tool;

using var console = Utf8Console.Use();
return ExitCodes.Of(Commands.Root().Parse(args));
