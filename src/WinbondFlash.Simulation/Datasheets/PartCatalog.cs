using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>Finds a part by its name. Only the row that is asked for is made, to spare an MCU's heap.</summary>
    internal static class PartCatalog
    {
        public static string[] Names
        {
            get
            {
                // No row has an empty name, so the search passes them all.
                var query = new PartQuery("");
                WinbondParts.Find(query);
                return query.Seen;
            }
        }

        public static Part Find(string part)
        {
            if (part == null)
            {
                throw new ArgumentNullException(nameof(part));
            }

            string name = AsciiUpper(part);
            return WinbondParts.Find(new PartQuery(name)) ?? LookAlikeParts.Find(name) ?? ForeignParts.Find(name)
                ?? throw new ArgumentException(
                    "The simulator has no part '" + part + "'. Use " + Choices() + ".", nameof(part));
        }

        private static string Choices()
        {
            string[] names = Names;
            string choices = names[0];
            for (int i = 1; i < names.Length; i++)
            {
                choices += (i == names.Length - 1 ? " or " : ", ") + names[i];
            }

            return choices;
        }

        // ToUpper depends on the culture on .NET, and nanoFramework has no invariant form.
        private static string AsciiUpper(string text)
        {
            char[] letters = text.ToCharArray();
            for (int i = 0; i < letters.Length; i++)
            {
                if (letters[i] >= 'a' && letters[i] <= 'z')
                {
                    letters[i] = (char)(letters[i] - 'a' + 'A');
                }
            }

            return new string(letters);
        }
    }
}
