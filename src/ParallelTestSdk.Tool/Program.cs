using ParallelTestSdk.Tool;

return ExitCodes.Of(Commands.Root().Parse(args));
