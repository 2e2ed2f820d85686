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
    private readonly string xmlNamespace;

    private XmlReport(XmlWriter xml, string xmlNamespace)
    {
        this.xml = xml;
        this.xmlNamespace = xmlNamespace;
    }

    /// <param name="xmlNamespace">The namespace of every element.</param>
    public static void Write(string path, string xmlNamespace, Action<XmlReport> content)
    {
        var settings = new XmlWriterSettings
        {
            Encoding = TextFile.Utf8,
            Indent = true,
            NewLineChars = "\n",
        };
        using var bytes = new MemoryStream();
        using (var xml = XmlWriter.Create(bytes, settings))
        {
            content(new XmlReport(xml, xmlNamespace));
        }

        TextFile.Write(path, bytes.WriteTo);
    }

    /// <summary>What a test printed, then its earlier failures, then its notes. Null if there is nothing.</summary>
    public static string? OutputOf(SavedResult result)
    {
        List<string?> parts = [result.Output];
        for (var index = 0; index < result.Earlier.Count; index++)
        {
            var attempt = result.Earlier[index];
            parts.Add($"Attempt {index + 1} failed: {attempt.Message}\n{attempt.StackTrace}".TrimEnd());
        }

        parts.AddRange(result.Notes);
        parts.RemoveAll(string.IsNullOrEmpty);
        return parts.Count > 0 ? string.Join('\n', parts) : null;
    }

    /// <summary>The test's name without the class that it may start with.</summary>
    public static string WithoutClass(TestEntry test)
    {
        var prefix = test.Class + ".";
        var hasPrefix = test.Name.Length > prefix.Length && test.Name.StartsWith(prefix, StringComparison.Ordinal);
        return hasPrefix ? test.Name[prefix.Length..] : test.Name;
    }

    /// <summary>An attribute whose value is null is left out.</summary>
    public XmlReport Open(string name, params ReadOnlySpan<(string Name, object? Value)> attributes)
    {
        xml.WriteStartElement(name, xmlNamespace);
        foreach (var (attribute, value) in attributes)
        {
            if (value is not null)
            {
                xml.WriteAttributeString(
                    attribute,
                    EscapeIllegal(Convert.ToString(value, CultureInfo.InvariantCulture)!)
                );
            }
        }

        return this;
    }

    public XmlReport Text(string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            xml.WriteString(EscapeIllegal(text));
        }

        return this;
    }

    public XmlReport Close()
    {
        xml.WriteEndElement();
        return this;
    }

    /// <summary>Writes an element that has only attributes.</summary>
    public void Empty(string name, params ReadOnlySpan<(string Name, object? Value)> attributes) =>
        Open(name, attributes).Close();

    /// <summary>Writes an element that has only text, or nothing if there is no text.</summary>
    public XmlReport TextElement(string name, string? text) =>
        string.IsNullOrEmpty(text) ? this : Open(name).Text(text).Close();

    /// <summary>XML has no way to write NUL, ESC or half a surrogate pair, so they are spelt out.</summary>
    public static string EscapeIllegal(string text)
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
                legal.Append(text[index]).Append(text[index + 1]);
                index++;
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
