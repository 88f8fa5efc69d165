CREATE TABLE dbo.Typed (
    id int IDENTITY(10, 5) PRIMARY KEY,
    name nvarchar(20) NOT NULL UNIQUE,
    code char(4) DEFAULT 'none',
    band tinyint, flag bit, exact decimal(9, 3), price money, mag real, z float,
    night date, seen datetime2(3), raw varbinary(8), tag uniqueidentifier, note varchar(max))
INSERT dbo.Typed (name, code, band, flag, exact, price, mag, z, night, seen, raw, tag, note) VALUES
    (N'Ångström ★', 'ab', 255, 1, -123456.789, 12.3456, 17.25, 0.125, '2017-04-01', '2017-04-01T01:02:03.456', 0x00FF,
     '01234567-89AB-CDEF-0123-456789ABCDEF', 'O''Neil, "quoted"')
INSERT dbo.Typed (name) VALUES (N'empty')
GO
CREATE VIEW dbo.Bright AS SELECT objID, dered_r FROM DR12.Galaxy WHERE dered_r < 17
