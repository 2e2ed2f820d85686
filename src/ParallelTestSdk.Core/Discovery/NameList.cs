using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>The file behind ParallelInclude or ParallelExclude: names of tests or classes, one a line.</summary>
internal sealed class NameList
{
    private readonly Dictionary<string, int> lineNumbers = new(StringComparer.Ordinal);
    private readonly HashSet<int> matchedLines = [];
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
                $"{property} is '{path}', which cannot be read. "
                    + $"It accepts a file of test or class names. {error.Message}"
            );
        }
    }

    public static NameList Parse(string text, string path)
    {
        var list = new NameList(path);
        foreach (var (number, line) in TextFile.Lines(text))
        {
            if (line[0] != '#')
            {
                list.AddLine(number, line);
            }
        }

        return list;
    }

    /// <summary>Whether a line names the test. Every line that does is noted as matched.</summary>
    public bool Contains(string assembly, TestEntry test)
    {
        string[] names = [test.Class, test.Method, test.Name, $"{assembly}/{test.Class}", $"{test.Class}.{test.Name}"];
        var found = false;
        foreach (var name in names)
        {
            if (lineNumbers.TryGetValue(name, out var number))
            {
                matchedLines.Add(number);
                found = true;
            }
        }

        return found;
    }

    /// <summary>Describes the lines that matched none of the tests asked about, or is null if there are none.</summary>
    public string? DescribeUnmatched()
    {
        var unmatched = lineNumbers
            .Where(line => !matchedLines.Contains(line.Value))
            .DistinctBy(line => line.Value)
            .ToList();
        if (unmatched.Count == 0)
        {
            return null;
        }

        var (name, number) = unmatched[0];
        var first = $"{path}({number}): '{Words.Safe(name)}' names no test here";
        return unmatched.Count == 1 ? first : $"{first}, like {Words.Count(unmatched.Count - 1, "more line")}";
    }

    private void AddLine(int number, string line)
    {
        if (TextFile.IsGarbled(line))
        {
            throw BadLine(number, "is not UTF-8 or UTF-16 text; save the file as UTF-8");
        }

        if (TextFile.IsConflictMarker(line))
        {
            throw BadLine(number, "is a merge conflict marker");
        }

        lineNumbers.TryAdd(line, number);

        // An argument in a test's name may hold " #" too, so the line counts both with and without its comment.
        var commentStart = line.IndexOf('#');
        if (commentStart > 0 && char.IsWhiteSpace(line[commentStart - 1]))
        {
            lineNumbers.TryAdd(line[..commentStart].TrimEnd(), number);
        }
    }

    private UserErrorException BadLine(int number, string problem) =>
        new(UserErrorException.BadFile, $"{path}({number}): this line {problem}.");
}
