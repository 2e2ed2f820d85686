using System.Text;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>A host's Cucumber HTML report without its messages: the styles before them, the viewer after.</summary>
internal sealed class HtmlShell(string before, string after)
{
    private const string MessagesStart = "window.CUCUMBER_MESSAGES = [";
    private const string ScriptEnd = "</script>";
    private const string PageEnd = "</html>";

    /// <returns>Null for a page that its host did not finish.</returns>
    /// <exception cref="InvalidDataException">The page is whole, but not of the known form.</exception>
    public static HtmlShell? Read(string path)
    {
        using var reader = new StreamReader(path);
        var before = ReadThrough(reader, MessagesStart, keep: true);

        // No message can hold the end of the script, since that would end it in a browser too.
        var hasMessages = before is not null && ReadThrough(reader, ScriptEnd, keep: false) is not null;
        if (hasMessages)
        {
            var after = reader.ReadToEnd();
            return IsEnded(after) ? new HtmlShell(before!, $"];\n{ScriptEnd}{after}") : null;
        }

        if (before is null && IsEnded(TextFile.Read(path)))
        {
            throw new InvalidDataException("its page has a form that this version does not know");
        }

        return null;
    }

    /// <param name="messages">JSON in which every angle bracket is escaped.</param>
    public void Write(Stream stream, IEnumerable<string> messages)
    {
        using var writer = new StreamWriter(stream, TextFile.Utf8, leaveOpen: true);
        writer.Write(before);
        var separator = "";
        foreach (var message in messages)
        {
            writer.Write(separator);
            writer.Write(message);
            separator = ",";
        }

        writer.Write(after);
    }

    private static bool IsEnded(string page) => page.AsSpan().TrimEnd().EndsWith(PageEnd, StringComparison.Ordinal);

    /// <returns>The text up to the marker's end, or empty if it is not kept. Null if the marker never comes.</returns>
    private static string? ReadThrough(StreamReader reader, string marker, bool keep)
    {
        var text = new StringBuilder();
        var matched = 0;
        while (reader.Read() is var next and >= 0)
        {
            if (keep)
            {
                text.Append((char)next);
            }

            if (next != marker[matched])
            {
                matched = 0;
            }

            if (next == marker[matched] && ++matched == marker.Length)
            {
                return text.ToString();
            }
        }

        return null;
    }
}
