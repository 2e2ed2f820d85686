using System.Globalization;
using System.Text;
using System.Xml;
using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>NUnit's results reach its adapter as XML, where a character that XML forbids is spelled out.</summary>
internal static class NUnitResultNames
{
    /// <summary>The tests by the full names that their results may have.</summary>
    public static Dictionary<string, TestEntry> Index(IReadOnlyList<TestEntry> tests)
    {
        var byName = tests.ToDictionary(test => test.Key);
        foreach (var test in tests.Where(test => test.Key.Any(IsForbidden)))
        {
            byName.TryAdd(SpellOut(test.Key), test);
        }

        return byName;
    }

    private static string SpellOut(string name)
    {
        var spelled = new StringBuilder();
        foreach (var character in name)
        {
            if (IsForbidden(character))
            {
                spelled.Append(CultureInfo.InvariantCulture, $@"\u{(int)character:x4}");
            }
            else
            {
                spelled.Append(character);
            }
        }

        return spelled.ToString();
    }

    /// <summary>The explorer's answer is UTF-8, so its surrogates come in pairs, which XML allows.</summary>
    private static bool IsForbidden(char character) => !XmlConvert.IsXmlChar(character) && !char.IsSurrogate(character);
}
