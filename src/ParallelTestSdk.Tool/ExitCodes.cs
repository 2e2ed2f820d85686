using System.CommandLine;
using System.CommandLine.Invocation;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool;

internal static class ExitCodes
{
    public const int Passed = 0;
    public const int Failed = 1;
    public const int WrongUse = 2;

    /// <summary>Runs a command, and turns what it throws into one line and an exit code.</summary>
    public static int Run(ParseResult command)
    {
        try
        {
            var code = command.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
            return command.Action is ParseErrorAction ? WrongUse : code;
        }
        catch (UserErrorException error)
        {
            Console.Error.WriteLine($"error {error.MessageWithCode}");
            return WrongUse;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Console.Error.WriteLine($"error: {OutputLine.Safe(error.Message)}");
            return Failed;
        }
    }
}
