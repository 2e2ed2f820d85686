namespace ParallelTestSdk.Core;

/// <summary>Bad input, with the code under which docs/options.md lists it.</summary>
internal sealed class UserErrorException(string code, string message) : Exception(message)
{
    public const string BadValue = "PTS001";
    public const string BadFile = "PTS002";
    public const string FileTooLarge = "PTS003";
    public const string CannotApply = "PTS004";

    public string Code { get; } = code;

    public string Coded => $"{Code}: {Message}";
}
