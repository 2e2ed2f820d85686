using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool;

/// <summary>The errors that end a command with <see cref="ExitCodes.WrongUse"/>.</summary>
internal static class WrongUse
{
    public static UserErrorException BadValue(string message) => new(UserErrorException.BadValue, message);

    public static UserErrorException BadFile(string message) => new(UserErrorException.BadFile, message);

    public static UserErrorException CannotApply(string message) => new(UserErrorException.CannotApply, message);
}
