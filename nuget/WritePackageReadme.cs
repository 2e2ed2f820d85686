using System;
using System.IO;
using System.Text.RegularExpressions;
using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;

/// <summary>
/// Copies a README for a package. Relative links and images point at the packed commit if the remote is on GitHub or
/// GitLab, and are otherwise reduced to their text. MSBuild compiles this file against .NET Standard 2.0 when it packs.
/// </summary>
public sealed class WritePackageReadme : Task
{
    private const string GitHub = "github.com";
    private const string GitLab = "gitlab.com";

    // Code is matched too, so that nothing inside it is taken for a link.
    private static readonly Regex CodeOrLink = new Regex(
        @"
          (?<code> (?<fence> `+ | ~~~+ ) [\s\S]+? \k<fence> )
        | (?<image> ! )?
          \[ (?<text> (?: [^\[\]] | \[ [^\]]* \] )* ) \]
          \( (?<target> [^\s()<>]+ ) (?<title> \s+ ""[^""]*"" )? \)
        | (?<unsupported> ^ \[ [^\]^]+ \]: \s* | \b (?: href | src ) = [""'] ) (?<target> [^\s""']+ )
        ",
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline
    );

    private static readonly Regex AbsoluteUrl = new Regex("^[a-zA-Z][a-zA-Z0-9+.-]*:");

    private string linkBase;
    private string imageBase;

    [Required]
    public string Source { get; set; }

    [Required]
    public string Destination { get; set; }

    /// <summary>The remote's URL, which may hold credentials. Source Link gives none for a local path.</summary>
    public string Remote { get; set; }

    public string Commit { get; set; }

    /// <summary>The remote as a web address without credentials, or null if it has none.</summary>
    [Output]
    public string RepositoryUrl { get; set; }

    public override bool Execute()
    {
        if (Uri.TryCreate(Remote, UriKind.Absolute, out var remote) && !string.IsNullOrEmpty(Commit))
        {
            FindAddresses(remote);
        }

        var readme = CodeOrLink.Replace(File.ReadAllText(Source), Rewrite);

        // An unchanged file keeps its time, so that an unchanged package is not packed again.
        if (!File.Exists(Destination) || File.ReadAllText(Destination) != readme)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Destination));
            File.WriteAllText(Destination, readme);
        }

        return !Log.HasLoggedErrors;
    }

    // Every address is built from the host and the path alone, which leaves out a user, a password and a query.
    private void FindAddresses(Uri remote)
    {
        var path = Regex.Replace(remote.AbsolutePath.Trim('/'), @"\.git$", "");
        if (IsOn(remote, GitHub))
        {
            RepositoryUrl = $"https://{GitHub}/{path}";
            linkBase = $"{RepositoryUrl}/blob/{Commit}/";

            // The gallery shows images from this host, and not from github.com.
            imageBase = $"https://raw.githubusercontent.com/{path}/{Commit}/";
        }
        else if (IsOn(remote, GitLab))
        {
            RepositoryUrl = $"https://{GitLab}/{path}";
            linkBase = $"{RepositoryUrl}/-/blob/{Commit}/";
            imageBase = $"{RepositoryUrl}/-/raw/{Commit}/";
        }
        else if (remote.Scheme == Uri.UriSchemeHttps && !remote.IsLoopback)
        {
            // For other hosts we know neither the URLs of files nor the web address that goes with an ssh remote.
            RepositoryUrl = $"https://{remote.Authority}{remote.AbsolutePath}";
        }
    }

    // Both hosts also serve ssh from a subdomain, such as ssh.github.com.
    private static bool IsOn(Uri remote, string host) =>
        remote.Host == host || remote.Host.EndsWith("." + host, StringComparison.Ordinal);

    private string Rewrite(Match match)
    {
        if (match.Groups["code"].Success)
        {
            return match.Value;
        }

        var target = match.Groups["target"].Value;
        var isRelative = !AbsoluteUrl.IsMatch(target);
        if (match.Groups["unsupported"].Success)
        {
            if (isRelative)
            {
                Log.LogError(
                    $"The README's link to '{target}' would be dead in the package. Write it as [text]({target})."
                );
            }

            return match.Value;
        }

        // A link's text may hold an image, as a badge does.
        var text = CodeOrLink.Replace(match.Groups["text"].Value, Rewrite);
        var image = match.Groups["image"];
        if (isRelative)
        {
            var baseUrl = image.Success ? imageBase : linkBase;
            if (baseUrl == null)
            {
                return text;
            }

            target = baseUrl + PathFromRoot(target);
        }

        return $"{image.Value}[{text}]({target}{match.Groups["title"].Value})";
    }

    private string PathFromRoot(string target)
    {
        if (target.StartsWith("#", StringComparison.Ordinal))
        {
            return Path.GetFileName(Source) + target;
        }

        return Regex.Replace(target, @"^\.?/", "");
    }
}
