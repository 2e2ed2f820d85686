using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>The file behind ParallelInclude or ParallelExclude: names of tests or classes, one a line.</summary>
internal sealed class NameList
{
    private readonly Dictionary<string, int> lines = new(StringComparer.Ordinal);
    private readonly HashSet<int> matched = [];
    private readonly string path;

    private NameList(string path) => this.path = path;

    public static NameList Read(string property, string path)
    {
        try
        {
            return Parse(TextFile.Read(path), path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{property} is '{path}', which cannot be read. It accepts a file of test or class names. {error.Message}"
            );
        }
    }

    public static NameList Parse(string text, string path)
    {
        var list = new NameList(path);
        foreach (var (number, line) in TextFile.Lines(text).Where(line => line.Text[0] != '#'))
        {
            if (TextFile.IsConflictMarker(line) || TextFile.IsGarbled(line))
            {
                var cause = TextFile.IsGarbled(line)
                    ? "is not UTF-8 or UTF-16 text; save the file as UTF-8"
                    : "is a merge conflict marker";
                throw new UserErrorException(UserErrorException.BadFile, $"{path}({number}): this line {cause}.");
            }

            list.lines.TryAdd(line, number);

            // An argument in a test's name may hold " #" too, so the line stands both with and without its comment.
            if (line.IndexOf('#') is > 0 and var comment && char.IsWhiteSpace(line[comment - 1]))
            {
                list.lines.TryAdd(line[..comment].TrimEnd(), number);
            }
        }

        return list;
    }

    public bool Contains(string assembly, TestEntry test) =>
        Matches(test.Class)
        | Matches(test.Method)
        | Matches(test.Name)
        | Matches($"{assembly}/{test.Class}")
        | Matches($"{test.Class}.{test.Name}");

    /// <summary>Names the lines that matched none of the tests asked about, or is null.</summary>
    public string? DescribeUnmatched()
    {
        var unmatched = lines.Where(line => !matched.Contains(line.Value)).DistinctBy(line => line.Value).ToList();
        return unmatched.Count == 0
            ? null
            : $"{path}({unmatched[0].Value}): '{Words.Safe(unmatched[0].Key)}' names no test here"
                + (unmatched.Count > 1 ? $", like {Words.Count(unmatched.Count - 1, "more line")}" : "");
    }

    private bool Matches(string name)
    {
        var found = lines.TryGetValue(name, out var number);
        if (found)
        {
            matched.Add(number);
        }

        return found;
    }
}
