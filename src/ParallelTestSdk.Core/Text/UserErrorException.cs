namespace ParallelTestSdk.Core.Text;

/// <summary>Bad input, with the code under which docs/options.md lists it.</summary>
internal sealed class UserErrorException(string code, string message) : Exception(message)
{
    public const string BadValue = "PTS001";
    public const string BadFile = "PTS002";
    public const string FileTooLarge = "PTS003";
    public const string CannotApply = "PTS004";

    public string Code { get; } = code;

    public string MessageWithCode => $"{Code}: {Message}";

    /// <summary>The run can only be a plain one, which would ignore an option that must not be ignored.</summary>
    /// <param name="option">The <c>RunOptions.OptionThatForbidsPlainRun</c> of a run that cannot be sharded.</param>
    public static UserErrorException CannotRunPlainly(string option, string why) =>
        new(CannotApply, $"{option} cannot be applied: {why}. ParallelWorkers=0 runs the tests without it.");
}
