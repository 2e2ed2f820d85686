using System.Globalization;
using System.Text;
using System.Xml;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Reports;

/// <summary>Writes XML that stays well-formed whatever tests are named and whatever they print.</summary>
internal sealed class XmlReport
{
    private readonly XmlWriter xml;
    private readonly string space;

    private XmlReport(XmlWriter xml, string space) => (this.xml, this.space) = (xml, space);

    /// <param name="space">The namespace of every element.</param>
    public static void Write(string path, string space, Action<XmlReport> content)
    {
        using var bytes = new MemoryStream();
        using (
            var xml = XmlWriter.Create(
                bytes,
                new()
                {
                    Encoding = TextFile.Utf8,
                    Indent = true,
                    NewLineChars = "\n",
                }
            )
        )
        {
            content(new(xml, space));
        }

        TextFile.Write(path, bytes.WriteTo);
    }

    /// <summary>What a test printed, followed by what became of its earlier attempts. Null if there is nothing.</summary>
    public static string? OutputOf(SavedResult result)
    {
        var attempts = result.Earlier.Select(
            (attempt, index) =>
                string.Create(
                        CultureInfo.InvariantCulture,
                        $"Attempt {index + 1} failed: {attempt.Message}\n{attempt.StackTrace}"
                    )
                    .TrimEnd()
        );
        return
            string.Join(
                '\n',
                attempts.Concat(result.Notes).Prepend(result.Output).Where(text => !string.IsNullOrEmpty(text))
            )
                is { Length: > 0 } output
            ? output
            : null;
    }

    public static string WithoutClass(TestEntry test) =>
        test.Name.Length > test.Class.Length + 1 && test.Name.StartsWith(test.Class + ".", StringComparison.Ordinal)
            ? test.Name[(test.Class.Length + 1)..]
            : test.Name;

    /// <summary>An attribute whose value is null is left out.</summary>
    public XmlReport Open(string name, params ReadOnlySpan<(string Name, object? Value)> attributes)
    {
        xml.WriteStartElement(name, space);
        foreach (var (attribute, value) in attributes)
        {
            if (value is not null)
            {
                xml.WriteAttributeString(attribute, Legal(Convert.ToString(value, CultureInfo.InvariantCulture)!));
            }
        }

        return this;
    }

    public XmlReport Text(string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            xml.WriteString(Legal(text));
        }

        return this;
    }

    public XmlReport Close()
    {
        xml.WriteEndElement();
        return this;
    }

    /// <summary>An element of text, or nothing if there is none.</summary>
    public XmlReport Leaf(string name, string? text) =>
        string.IsNullOrEmpty(text) ? this : Open(name).Text(text).Close();

    /// <summary>XML has no way to write NUL, ESC or half a surrogate pair, so they are spelt out.</summary>
    private static string Legal(string text)
    {
        if (text.All(XmlConvert.IsXmlChar))
        {
            return text;
        }

        var legal = new StringBuilder();
        for (var index = 0; index < text.Length; index++)
        {
            if (char.IsSurrogatePair(text, index))
            {
                legal.Append(text, index++, 2);
            }
            else if (XmlConvert.IsXmlChar(text[index]))
            {
                legal.Append(text[index]);
            }
            else
            {
                legal.Append(CultureInfo.InvariantCulture, $"\\u{(int)text[index]:x4}");
            }
        }

        return legal.ToString();
    }
}
