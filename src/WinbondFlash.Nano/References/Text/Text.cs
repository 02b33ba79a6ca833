namespace System.Text
{
    public abstract class Encoding
    {
        public static extern Encoding UTF8 { get; }

        public virtual extern byte[] GetBytes(string s);

        // It stops at a NUL, and needs three times the bytes beside them.
        public virtual extern string GetString(byte[] bytes, int index, int count);
    }
}
