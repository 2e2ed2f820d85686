using System.Globalization;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// How a retry went, for the node on which the first attempt failed. In the queue it is the worker's number, a mark and
/// a space, as in <c>"2+ 1? "</c>.
/// </summary>
/// <param name="Worker">The worker on which the first attempt failed.</param>
/// <param name="PassedElsewhere">Null if the retry did not run, or ran on that same worker.</param>
internal sealed record RetryOutcome(int Worker, bool? PassedElsewhere)
{
    private const char PassedMark = '+';
    private const char FailedMark = '-';
    private const char UnknownMark = '?';

    public static List<RetryOutcome> ParseAll(string text) =>
        [.. text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Parse)];

    public string Format()
    {
        var mark = PassedElsewhere switch
        {
            true => PassedMark,
            false => FailedMark,
            null => UnknownMark,
        };
        return FormattableString.Invariant($"{Worker}{mark} ");
    }

    private static RetryOutcome Parse(string text)
    {
        var worker = int.Parse(text[..^1], CultureInfo.InvariantCulture);
        var mark = text[^1];
        return new RetryOutcome(worker, mark == UnknownMark ? null : mark == PassedMark);
    }
}
